"""Many diagrams: where they are taken, who computes them, and the folder that keeps them."""
