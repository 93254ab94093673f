"""Solutions in time."""
