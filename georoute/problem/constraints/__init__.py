"""The rules of a plan in plain Python, one in each file. `base.py` says what a rule must offer."""
