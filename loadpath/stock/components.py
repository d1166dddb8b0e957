"""Bought motion components. Sizes in mm, ratings in N."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from loadpath.core.errors import InputError, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.stock.names import TABLES

Component = TypeVar("Component")


@dataclass(frozen=True)
class BallScrew:
    """A ball screw and its flanged nut."""

    name: str
    diameter: float
    lead: float
    root_diameter: float
    dynamic_rating: float
    static_rating: float
    nut_diameter: float
    nut_length: float
    flange_diameter: float
    flange_thickness: float


@dataclass(frozen=True)
class ProfileRail:
    """A profile rail and its block. `height` is from the rail's foot to the block's mounting face."""

    name: str
    rail_width: float
    rail_height: float
    height: float
    block_width: float
    block_length: float
    block_clearance: float
    holes_across: float
    holes_along: float
    screw: float
    dynamic_rating: float
    static_rating: float


def ball_screw(name: str) -> BallScrew:
    """A ball screw by diameter and lead, such as "20x5"."""
    return component(BallScrew, "ball_screws", name)


def profile_rail(name: str) -> ProfileRail:
    """A profile rail by the name of its block, such as "HGH15CA"."""
    return component(ProfileRail, "profile_rails", name)


def component(kind: type[Component], table: str, name: str) -> Component:
    """The row of a bundled table that has this name."""
    rows = _rows(table)
    row = rows.get(_folded(str(name)))
    if row is None:
        known = [row["name"] for row in rows.values()]
        raise InputError(f'"{name}" is not in the table of {table.replace("_", " ")}. {suggestion(name, known)}')
    return kind(**row)


def _folded(name: str) -> str:
    return re.sub(r"\s", "", name).replace("×", "x").casefold()


@cache
def _rows(table: str) -> dict[str, dict[str, Any]]:
    return {
        _folded(row["name"]): {
            key: text if key == "name" else float(text) for key, text in row.items() if key != "source"
        }
        for row in bundled_rows(TABLES / f"{table}.csv")
    }
