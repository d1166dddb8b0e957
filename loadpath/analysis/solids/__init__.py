"""Verification with solid elements."""
