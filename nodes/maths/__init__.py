"""Methods with no node and no person in them."""
