"""Reading a member's section: a variable, a stock name, a shape with its sizes, or a file."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from loadpath.core.errors import InputError, at_key, key_context, suggestion
from loadpath.stock import Profile
from loadpath.study.data.frame_tables import SHAPES, FileSection, ShapeSection
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.context import FrameContext
from loadpath.study.workspace import beside

if TYPE_CHECKING:
    from loadpath.design.sections.files import FilePart

SectionOf = Callable[[ResolvedValues], Profile]


class SectionReader:
    """Reads the members' sections. Each file is read once, however many members use it."""

    def __init__(self, context: FrameContext) -> None:
        self._context = context
        self._from_files: dict[str, FilePart] = {}

    def read(self, given: str | FileSection | ShapeSection) -> SectionOf:
        """For the key `section`."""
        if isinstance(given, str):
            with at_key("section"):
                return self._named(given)
        with key_context("section"):
            return self._shape(given) if isinstance(given, ShapeSection) else self._file(given)

    def _named(self, name: str) -> SectionOf:
        kinds = self._context.kinds
        variable = self._context.variable_named(name)
        if variable is not None:
            if kinds[variable] != "section":
                raise InputError(
                    f'the variable "{variable}" is not a section. Give it stock = "SHS", or choices of section names.'
                )
            return lambda values: values[variable]
        section_variables = [key for key, kind in kinds.items() if kind == "section"]
        if section_variables and not any(letter.isdigit() for letter in name):
            raise InputError(f'unknown section variable "{name}". {suggestion(name, section_variables)}')
        fixed = self._context.catalogue.profile(name)
        return lambda _: fixed

    def _shape(self, table: ShapeSection) -> SectionOf:
        sizes = {key: self._context.expression_at(table, key) for key in table.quantity_keys()}

        def section(values: ResolvedValues) -> Profile:
            with at_key("section"):
                return _shape_profile(table.shape, tuple((key, size(values)) for key, size in sizes.items()))

        return section

    def _file(self, table: FileSection) -> SectionOf:
        profile = self.file_part(table).profile
        return lambda _: profile

    def file_part(self, table: FileSection) -> FilePart:
        from loadpath.design.sections.files import FilePart, file_section

        if repr(table) not in self._from_files:
            with at_key("file"):
                path = beside(self._context.folder, table.file)
            part = FilePart(
                file_section(
                    path, solid=table.solid, outline=table.outline, unit=table.unit, scale=table.scale, axis=table.axis
                )
            )
            self._from_files[repr(table)] = part
            self._context.notes.extend(note if path.name in note else f"{path.name}: {note}" for note in part.notes)
        return self._from_files[repr(table)]


@lru_cache(maxsize=1024)
def _shape_profile(shape: str, sizes: tuple[tuple[str, float], ...]) -> Profile:
    return SHAPES[shape](**dict(sizes))
