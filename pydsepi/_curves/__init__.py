"""Branches of equilibria and the curves of their bifurcations, one module for each kind."""
