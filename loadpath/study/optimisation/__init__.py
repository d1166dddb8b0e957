"""Optimising a study: the search, the verification of its winner, and what limits it."""
