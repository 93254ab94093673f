"""Benchmarks of pydsepi beside AUTO-07p and stock PyCont; see docs/performance.md."""
