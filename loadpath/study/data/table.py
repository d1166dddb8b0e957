"""What every table of a study has in common: how its keys are declared, read and changed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetPydanticSchema,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from loadpath.core.errors import InputError, KeyPath, at_key, error_context, key_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.core.units import UNITS
from loadpath.study.data.bare_units import bare_units
from loadpath.study.data.documents import set_value
from loadpath.study.data.places import FORM_MARK, translated
from loadpath.study.data.unsupported import refuse_unsupported
from loadpath.study.data.values import for_pydantic
from loadpath.study.names import lookup

QUANTITY_KEYWORD = "x-quantity"  # the entry in a key's JSON schema that gives its kind of quantity


def required(description: str, kind: str | None = None) -> Any:
    """Declare a key that its table must have. `kind` is the kind of quantity that it holds, if it holds any."""
    return optional(description, kind, default=...)


def optional(description: str, kind: str | None = None, *, default: Any = None) -> Any:
    """Declare a key that may be left out. `kind` is the kind of quantity that it holds, if it holds any."""
    if kind is not None and UNITS[kind]:
        inch_unit = UnitSystem.IN.unit_of(kind).name
        in_inches = "" if inch_unit == UNITS[kind] else f', or in {inch_unit} with units = "in"'
        description += f" Bare numbers are in {UNITS[kind]}{in_inches}."
    return Field(default, description=description, json_schema_extra=None if kind is None else {QUANTITY_KEYWORD: kind})


class Table(BaseModel):
    """A table of a study file, which may hold only the keys that are its fields.

    A key that is a Python keyword has a field that ends in an underscore. `key in table` is true if the key was
    given, and `table[key]` is its value or its default. Lists are held as tuples.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, alias_generator=lambda name: name.removesuffix("_")
    )

    # Keys of the table's other forms, which a mistyped key may have been meant for.
    also_suggested: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def read(cls, document: object) -> Self:
        """The table that plain dictionaries and lists describe. An error has the key path of the first fault."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            fields = cls.model_fields
            of_names = [key for key, name in cls.known_keys().items() if get_origin(fields[name].annotation) is Mapping]
            raise translated(error.errors()[0], document, of_names) from None

    def as_document(self) -> dict[str, Any]:
        """The keys that were given, as plain dictionaries and lists. `read` makes an equal table of them."""
        return {key: _plain(self[key]) for key in self.given_keys()}

    def changed(self, key_path: KeyPath, value: object) -> Self:
        """A copy with `value` at the key path, or without that key if `value` is None. It is checked as a file is."""
        document = self.as_document()
        set_value(document, key_path, _plain(value))
        return self.read(document)

    @classmethod
    def known_keys(cls) -> Mapping[str, str]:
        """Each key as a file spells it, with the name of its field."""
        return _known_keys(cls)

    def given_keys(self) -> list[str]:
        """The keys that were given, in the order of the fields."""
        given = self.model_fields_set
        return [key for key, name in self.known_keys().items() if name in given]

    def quantity_keys(self) -> list[str]:
        """The keys that were given, and that hold quantities of a kind of their own."""
        return [key for key in self.given_keys() if self.kind_at(key)]

    @classmethod
    def kind_at(cls, key: str) -> str:
        """The kind of quantity that a key holds, or "" if it has none of its own."""
        extra = cls.model_fields[cls.known_keys()[key]].json_schema_extra
        return str(extra[QUANTITY_KEYWORD]) if isinstance(extra, dict) else ""

    def units_at(self, key: str) -> UnitSystem:
        """What a key's bare numbers are in: the study's units, unless they are the key's own default."""
        return bare_units() if key in self else UnitSystem.MM

    def number_at(self, key: str, kind: str | None = None) -> float:
        """A key's quantity in its plain unit. `kind` is for a key that has no kind of its own."""
        with key_context(key):
            return self.units_at(key).quantity(self[key], kind or self.kind_at(key))

    def numbers_at(self, key: str) -> list[float]:
        """A key's list of quantities, in their plain unit."""
        numbers = []
        for index, value in enumerate(self[key]):
            with error_context(key, (key, index)):
                numbers.append(self.units_at(key).quantity(value, self.kind_at(key)))
        return numbers

    def __contains__(self, key: str) -> bool:
        return self.known_keys()[key] in self.model_fields_set

    def __getitem__(self, key: str) -> Any:
        return getattr(self, self.known_keys()[key])

    def check_keys(self) -> None:
        """Refuse keys that do not go together. A table that has such rules overrides this."""

    def one_of(self, first: str, second: str) -> str:
        """Whichever of two keys was given. Both, or neither, is an error."""
        if first in self and second in self:
            raise InputError(f'give either "{first}" or "{second}", not both.', key_path=(second,))
        if first not in self and second not in self:
            raise InputError(f'give either "{first}" or "{second}".', key_path=(first,))
        return first if first in self else second

    def refuse(self, keys: Iterable[str], because: str) -> None:
        for key in keys:
            if key in self:
                raise InputError(f'"{key}" {because}.', key_path=(key,))

    @classmethod
    def respelt(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """The table with its keys in their own letter case. An unknown key is an error."""
        known = cls.known_keys()
        table = {}
        for written, value in given.items():
            key = written
            if key not in known:
                with at_key(written):
                    if key.casefold() not in known:
                        refuse_unsupported(key)
                    key = lookup(key, (*known, *cls.also_suggested), "key")
            if key in table:
                raise InputError(f'the key "{key}" is given twice.', key_path=(written,))
            table[key] = value
        return table

    @model_validator(mode="before")
    @classmethod
    def _before_fields(cls, given: object) -> object:
        return for_pydantic(cls.respelt)(given) if isinstance(given, Mapping) else given

    @model_validator(mode="after")
    def _after_fields(self) -> Self:
        for_pydantic(type(self).check_keys)(self)
        return self


@cache
def _known_keys(table: type[Table]) -> Mapping[str, str]:
    return {name.removesuffix("_"): name for name in table.model_fields}


def _plain(value: object) -> Any:
    if isinstance(value, Table):
        return value.as_document()
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return value


def _form_of(option: Any) -> type:
    """What an option of a union is in a file: a list, a table (dict), or one value (object)."""
    if get_origin(option) is Annotated:
        return _form_of(get_args(option)[0])
    if get_origin(option) is tuple:
        return list
    if get_origin(option) is Mapping or (isinstance(option, type) and issubclass(option, Table)):
        return dict
    return object


def _by_form(union: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    options = get_args(union)
    forms = [_form_of(option) for option in options]

    def label(value: object) -> str:
        form: type = object
        if isinstance(value, list | tuple):
            form = list
        elif isinstance(value, Mapping):
            form = dict
        fitting = [index for index in range(len(options)) if forms[index] is form] or [0]
        for index in fitting[:-1]:
            first_key = next(iter(options[index].known_keys()))
            if isinstance(value, Mapping) and any(key.lower() == first_key for key in value):
                return f"{FORM_MARK}{index}"
        return f"{FORM_MARK}{fitting[-1]}"

    choices = {f"{FORM_MARK}{index}": handler.generate_schema(option) for index, option in enumerate(options)}
    return core_schema.tagged_union_schema(dict(choices.items()), label)


# An annotation for a union: a list, a table and a single value are each read as the option of that form, so that an
# error is about that option alone. Of several tables, the one whose first key is given is taken, or else the last.
BY_FORM = GetPydanticSchema(_by_form)
