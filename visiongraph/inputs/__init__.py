"""From what the user typed to a feed of frame-tagged messages."""
