"""The one description of a machine, from which both its solids and its analysis model come."""

from loadpath.design.design import Design
from loadpath.design.parts import Body, Member, Point
from loadpath.design.records import Joint
from loadpath.design.shapes import Shape, extrusion, generator

__all__ = ["Body", "Design", "Joint", "Member", "Point", "Shape", "extrusion", "generator"]
