"""What a newcomer starts from: the demo, and templates of a node and a graph."""
