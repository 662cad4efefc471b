"""Step 3: what solvers are given, the rules, and the plain evaluator."""
