"""The public functions, one in each file. They only join the steps."""
