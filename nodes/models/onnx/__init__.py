"""Runs ONNX files: sessions, preprocessing, batches, and what a file says about itself."""
