"""Compiled code: numba's decorators and cache, random numbers, and threads."""
