"""Step 2: times between locations, behind one protocol."""
