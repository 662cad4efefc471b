"""Changing a plan by hand, and planning again around what is locked."""
