"""The values that an assembly script is given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material


class UnknownParameterError(InputError, AttributeError):
    pass


class Parameters:
    """`p.height` or `p["height"]`: a number in its plain unit, a `Profile`, a study's own `Material`, or text.

    `p.materials` holds the study's own materials by name.
    """

    def __init__(self, values: Mapping[str, Any], materials: Mapping[str, Material] | None = None) -> None:
        vars(self).update({"materials": dict(materials or {}), **values})

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __getattr__(self, name: str) -> Any:
        known = [key for key in vars(self) if key != "materials"]
        raise UnknownParameterError(f'the study has no variable or parameter "{name}". {suggestion(name, known)}')

    def __setattr__(self, name: str, value: object) -> None:
        raise InputError(f'"{name}" cannot be changed by the script: the result would not match its parameters.')

    def __repr__(self) -> str:
        return f"Parameters({ {key: value for key, value in vars(self).items() if key != 'materials'} })"
