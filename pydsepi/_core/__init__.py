"""What every package shares: errors, the table of kinds, tolerances and small numerical tools."""
