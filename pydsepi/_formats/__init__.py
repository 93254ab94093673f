"""Model files, read and written: TOML, XPPAUT and SBML."""
