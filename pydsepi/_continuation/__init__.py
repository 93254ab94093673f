"""What all curves share: tracing, test functions, refinement and the collected results."""
