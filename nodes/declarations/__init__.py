"""What nodes declare: the qualities of their ports, and parameters for times and places."""
