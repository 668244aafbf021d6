"""The pictures and figures of the tutorials and the task pages."""
