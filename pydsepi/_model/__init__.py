"""The model: its formulas as a graph, their derivatives, and its conserved totals."""
