"""General methods, which know nothing of people or faces."""
