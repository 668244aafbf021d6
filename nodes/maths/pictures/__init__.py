"""Methods on pixels."""
