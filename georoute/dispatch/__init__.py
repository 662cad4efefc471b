"""Re-planning and simulation."""
