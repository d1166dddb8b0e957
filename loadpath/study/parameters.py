"""The values that an assembly script is given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material


class UnknownParameterError(InputError, AttributeError):
    """A script asked for a name that its study does not have."""


class Parameters:
    """The values of a study's variables and parameters, which its assembly function is called with.

    Each is read as `p.height` or `p["height"]`, and cannot be changed. It is a number in its plain unit (mm, N, MPa,
    kg, degrees, rpm or Hz), a `Profile`, one of the study's own `Material`s, True or False, or text.

    Args:
        values: By name. They are handed on as they are, so give numbers and not quantities in quotes.
        materials: The study's own materials, by name.

    Attributes:
        materials: The study's own materials, by name.

    Raises:
        InputError: On reading a name that is not there, or on setting any.

    Example:
        >>> import loadpath
        >>> p = loadpath.Parameters({"height": 700.0, "post": loadpath.profile("SHS 50x50x3")})
        >>> p.height, p["post"].wall
        (700.0, 3.0)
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
        values = {key: value for key, value in vars(self).items() if key != "materials"}
        return f"Parameters({values})"
