"""The types of value that a key may hold. Nothing is converted: true is not 1, and "3" is not 3."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Collection
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

from loadpath.core.errors import InputError
from loadpath.study.names import lookup

Wanted = TypeVar("Wanted")
Validator = Callable[[Any], Any]

TYPE_NAMES: dict[type, str] = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list",
    dict: "a table",
}


def wrong_type(value: object, wanted: type) -> InputError:
    shown = TYPE_NAMES[type(value)] if type(value) in (list, dict) else repr(value)
    return InputError(f"{TYPE_NAMES[wanted]} is wanted, not {shown}.")


def typed(value: object, wanted: type[Wanted]) -> Wanted:
    """The value, if it is of the wanted type."""
    if not isinstance(value, wanted) or (wanted is int and isinstance(value, bool)):
        raise wrong_type(value, wanted)
    return value


def for_pydantic(check: Validator) -> Validator:
    """Wrap a check's InputError in a ValueError, since pydantic records the place of no other kind of error."""

    def validator(value: Any) -> Any:
        try:
            return check(value)
        except InputError as error:
            raise ValueError(error) from None

    return validator


def checked_first(check: Validator) -> BeforeValidator:
    """An annotation: `check` sees the value before its type is checked, to give better advice than that would."""
    return BeforeValidator(for_pydantic(check))


def checked_by(check: Validator, json_schema: dict[str, Any]) -> GetPydanticSchema:
    """An annotation: `check` alone decides what the value may be, and `json_schema` describes that."""
    validator = core_schema.no_info_plain_validator_function(for_pydantic(check))
    return GetPydanticSchema(lambda _type, _handler: validator, lambda _schema, _handler: dict(json_schema))


def keyword(what: str, words: Collection[str]) -> GetPydanticSchema:
    """An annotation: one of these words, in any letter case. `what` is the kind of thing that they name."""
    return checked_by(lambda value: lookup(str(_reference(value)), words, what), {"enum": list(words)})


def two_values(advice: str) -> BeforeValidator:
    """An annotation: a list of two values, with the `advice` for any other number of them."""

    def check(value: object) -> object:
        if isinstance(value, list | tuple) and len(value) != 2:
            raise InputError(advice)
        return value

    return checked_first(check)


def described_as(json_schema: dict[str, Any]) -> WithJsonSchema:
    """An annotation for `Any`: the value is checked where it is used, and `json_schema` describes it."""
    return WithJsonSchema(json_schema)


def also_described_as(json_schema: dict[str, Any]) -> GetPydanticSchema:
    """An annotation: rules that are checked elsewhere, for the JSON schema to hold beside the value's type."""
    return GetPydanticSchema(get_pydantic_json_schema=lambda schema, handler: handler(schema) | json_schema)


def _quantity(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f'{value!r} is not a quantity. Write a number, or a number and a unit such as "40 mm".')
    return value


def _setting(value: object) -> object:
    if not isinstance(value, int | float | str):
        raise InputError(f"a number, a quantity or a name is wanted, not {value!r}.")
    return value


def _reference(value: object) -> object:
    return value if type(value) is int else typed(value, str)


def _three_values(value: object) -> object:
    if not isinstance(value, list | tuple):
        raise InputError("a list of three values is wanted, for X, Y and Z.")
    if len(value) != 3:
        advice = ' A decimal comma needs quotes: "1,5".' if len(value) > 3 else ""
        raise InputError(f"three values are wanted, for X, Y and Z, but there are {len(value)}.{advice}")
    return value


Text = Annotated[str, checked_by(lambda value: typed(value, str), {"type": "string"})]
Switch = Annotated[bool, checked_by(lambda value: typed(value, bool), {"type": "boolean"})]
WholeNumber = Annotated[int, checked_by(lambda value: typed(value, int), {"type": "integer"})]
# A bare number, a number with its unit, or in a frame arithmetic.
QuantityField = Annotated[float | str, checked_by(_quantity, {"type": ["number", "string"]})]
# What a variable or a parameter may be: a quantity, a name, or true or false.
Setting = Annotated[float | str | bool, checked_by(_setting, {"type": ["number", "string", "boolean"]})]
# The name of a node or a member. A node may be called 1 as well as "1".
Reference = Annotated[str | int, checked_by(_reference, {"type": ["string", "integer"]})]

Pair = Annotated[tuple[QuantityField, ...], also_described_as({"minItems": 2, "maxItems": 2})]
Triple = Annotated[
    tuple[QuantityField, ...], also_described_as({"minItems": 3, "maxItems": 3}), checked_first(_three_values)
]
