"""A frame that a study file describes itself, without a script."""
