"""Step 1: what the user asked for, read and checked."""
