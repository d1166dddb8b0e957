"""Reading the numbers and the names in a frame's tables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from loadpath.core.errors import InputError, at_key, error_context, key_context, suggestion
from loadpath.stock.materials import Material, material, material_key, material_names
from loadpath.study.costs import Catalogue
from loadpath.study.data import Table
from loadpath.study.data.bare_units import reading_in
from loadpath.study.expression_parser import Kinds
from loadpath.study.expression_terms import Expression, ResolvedValues
from loadpath.study.expressions import expression
from loadpath.study.names import folded, lookup
from loadpath.study.variables import Choice, Variable

Expressions = tuple[Expression, ...]
MaterialOf = Callable[[ResolvedValues], Material]


@dataclass(frozen=True)
class FrameContext:
    """What the names in a frame's tables can refer to. `notes` collects warnings about the study and its files."""

    variables: Mapping[str, Variable]
    kinds: Kinds
    materials: Mapping[str, Material]
    catalogue: Catalogue
    folder: Path
    notes: list[str]
    left_out: frozenset[str] = frozenset()  # the optional variables that are "none"

    def leaves_out(self, section: object) -> bool:
        """Whether a member that has this for its key `section` is left out."""
        return bool(self.left_out) and isinstance(section, str) and self.variable_named(section) in self.left_out

    def expression(self, given: object, kind: str, *keys: str | int) -> Expression:
        """An expression whose errors have `keys` for their key path, both now and when it is evaluated."""
        with at_key(*keys):
            return replace(expression(given, kind, self.kinds), key_path=keys)

    def expressions(self, given: Sequence[object], kind: str, *keys: str | int) -> Expressions:
        return tuple(self.expression(value, kind, *keys, index) for index, value in enumerate(given))

    def expression_at(self, table: Table, key: str) -> Expression:
        """Of a key that holds one quantity."""
        with error_context(key), reading_in(table.units_at(key)):
            return self.expression(table[key], table.kind_at(key), key)

    def expressions_at(self, table: Table, key: str) -> Expressions:
        """Of a key that holds a list of quantities. There are none if it is left out."""
        with error_context(key), reading_in(table.units_at(key)):
            return self.expressions(table[key] or (), table.kind_at(key), key)

    def variable_named(self, word: str) -> str | None:
        """The variable or parameter that a word names, in any letter case; or None."""
        if word in self.kinds:
            return word
        return next((name for name in self.kinds if folded(name) == folded(word)), None)

    def material_of(self, name: str) -> MaterialOf:
        """For the key `material`, which names a material or a variable."""
        with at_key("material"):
            variable = self.variable_named(name)
            if variable is None:
                fixed = self._material(name)
                return lambda _: fixed
            choice = self.variables[variable]
            if not isinstance(choice, Choice) or choice.kind != "name":
                raise InputError(f'the variable "{variable}" is not a material. Give it choices of material names.')
            for option in choice.options or (choice.start,):
                self._material(str(option))

        def chosen(values: ResolvedValues) -> Material:
            with at_key("material"):
                return self._material(values[variable])

        return chosen

    def _material(self, name: str | Material) -> Material:
        if isinstance(name, Material):
            return name
        by_key = {material_key(key): value for key, value in self.materials.items()}
        try:
            return self.materials.get(name) or by_key.get(material_key(name)) or material(name)
        except InputError:
            variables = [key for key, variable in self.variables.items() if variable.kind == "name"]
            known = [*self.materials, *variables, *material_names()]
            raise InputError(f'unknown material "{name}". {suggestion(name, known)}') from None


def name_at(table: Table, key: str, known: Collection[str], what: str) -> str:
    """The node or the member that a key refers to."""
    with key_context(key):
        return lookup(str(table[key]), known, what)
