"""Step 5: running a solver, timing its legs exactly, repair, and why stops are left out."""
