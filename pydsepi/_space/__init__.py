"""Where a study takes place: scaling, invariant faces, conserved totals and smooth pieces."""
