"""Stored results: reading one, building its design again, and what then differs."""
