"""From sticks to curves."""
