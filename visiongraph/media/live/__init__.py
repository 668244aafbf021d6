"""Cameras, network streams, pipes and files on a web server."""
