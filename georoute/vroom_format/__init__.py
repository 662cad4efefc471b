"""VROOM's request and reply."""
