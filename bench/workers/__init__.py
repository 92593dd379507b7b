"""What workers gain."""
