"""Turned shafts. They are made in `loadpath.elements.stepped_shafts`, which a study's shafts use too."""

from loadpath.elements.shafts import Keyway
from loadpath.elements.stepped_shafts import add_shaft, stepped_shaft

__all__ = ["Keyway", "add_shaft", "stepped_shaft"]
