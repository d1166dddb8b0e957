"""Dimensioned drawings, made from the solids alone."""
