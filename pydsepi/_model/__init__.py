"""Text to `Model`: formulas, file formats, derivatives and conserved totals."""
