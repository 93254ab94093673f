"""Typed reference values, and the code that produces them with no use of pydsepi's numerics."""
