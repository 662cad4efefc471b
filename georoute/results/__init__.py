"""Step 6: plans, trips and their files."""
