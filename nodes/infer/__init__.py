"""Nodes that run a model of any kind, and leave its outputs for your own node to read."""

from .onnx import Onnx

__all__ = ["Onnx"]
