"""Testing a claim against computed points."""
