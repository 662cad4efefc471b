"""Turn-by-turn directions along a path."""
