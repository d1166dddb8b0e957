"""Design-of-experiments sweeps."""
