"""What to check after faces were covered."""
