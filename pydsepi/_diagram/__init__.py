"""Whole diagrams: where branches are started, and what is read off the finished ones."""
