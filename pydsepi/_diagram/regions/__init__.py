"""The regions of a diagram in two parameters."""
