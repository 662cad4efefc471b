"""Step 4: the solvers, which see only arrays and a travel-time table."""
