"""Periodic orbits: meshes, branches, their bifurcations, and curves of folds and loops."""
