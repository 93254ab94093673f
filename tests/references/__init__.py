"""Typed reference values."""
