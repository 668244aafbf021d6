"""The state and the features of the tracker that adapts to how things move."""
