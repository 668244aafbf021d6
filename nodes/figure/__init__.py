"""What a person or a face looks like, and how one is known again."""
