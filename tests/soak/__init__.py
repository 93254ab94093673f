"""Random compartment models, and a judge of their diagrams that shares no code with pydsepi."""
