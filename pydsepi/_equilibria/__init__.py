"""Equilibria at fixed parameters: the search, whether they are isolated, their stability."""
