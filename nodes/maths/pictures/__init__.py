"""Image processing that several roles share."""
