"""The graphs of this plug-in."""
