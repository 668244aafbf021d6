"""Nodes that say what a whole picture shows, or under `each`, what an object is."""

from .onnx import Onnx

__all__ = ["Onnx"]
