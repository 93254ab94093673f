"""Equilibria, special points, normal forms, diagrams and simulation."""
