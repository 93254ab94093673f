"""Work that takes many diagrams: testing a claim, and sweeps."""
