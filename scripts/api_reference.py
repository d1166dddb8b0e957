"""Write the API reference in docs/reference/api/ from the docstrings.

    python scripts/api_reference.py           # or: make docs
    python scripts/api_reference.py --gaps    # list what the docstrings of the public names lack

A name is public if it is in the `__all__` of a module that `PAGES` covers. The classes in `RETURNED_TYPES` are
described too. The source is parsed by griffe and never imported, so the pages are the same with every Python.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import griffe

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "docs" / "reference" / "api"
NOTICE = "<!-- Written by scripts/api_reference.py from the docstrings. Edit those, and run `make docs`. -->"
LINE_LENGTH = 100  # a longer signature has one line for each parameter
RETURNED_PAGE = "returned-types"
# Classes that public calls return or hold, and that no public module offers for import.
RETURNED_TYPES = (
    *(
        "Optimisation",
        "ActiveLimit",
        "FrontPoint",
        "LeastChange",
        "ComparedLayout",
        "ProposedBrace",
        "ObjectiveFigure",
        "Package",
        "Verification",
        "SolidCheck",
        "Sweep",
        "Workspace",
    ),
    *("StoredComparison", "StoredResult", "Chart", "Omission", "NotApplicable", "CheckId", "CheckKind", "Term"),
    *("SectionResult", "Section", "Station", "Part", "Axis", "Limits", "Measures", "Reanalysed"),
    *("SharingCost", "OrderLine"),
    *("ImportedStudy", "ImportedMember", "ImportedPlate", "SkippedSolid"),
)
# Methods of public classes that serve loadpath's own packages. They are left out, and so may change.
NOT_PROMISED = {
    "Body": "stock_size",
    "Check": "from_record to_record worked_terms",
    "CheckId": "from_name subject title",
    "Design": (
        "aims_in can_reach first_poses lists_poses load_cases pose_at pose_axes require_parts shares_of "
        "travel_axes unused_axis_name with_poses"
    ),
    "Material": "is_steel welding_doubt",
    "Member": "stock_size",
    "Options": "places",
    "Outcome": "utilisations_by_name",
    "Part": "stock_size",
    "Plate": "margins stock_size",
    "Profile": "quick_measures",
    "Response": "amplified cases_in_memory load_factor rigid_balance virtual_work",
    "Situation": (
        "amplified clear_length critical_forces density forces_along gravity heat_zone holds load_factor span_of "
        "straight_run"
    ),
}

# Each page's modules, and what it is for. "package.*" is a package with those of its modules that have `__all__`.
PAGES = {
    "loadpath": (["loadpath"], "the commands, `Design` and its parts, checks, results and errors"),
    "stock": (["loadpath.stock.*"], "materials, sections and bought components"),
    "elements": (["loadpath.elements.*"], "machine elements to add to a design"),
    "checks": (["loadpath.checks.*"], "engineering formulas, as plain functions"),
    "parts": (["parts.*"], "the bundled part generators"),
    "geometry": (["loadpath.outline", "loadpath.vectors"], "outlines and vectors, for your own generators"),
    "frame": (["loadpath.frame"], "the finite element solver for beams"),
    "search": (["loadpath.search"], "the search, for any function"),
}

SECTION_TITLES = {"Args": "Arguments", "Attributes": "Attributes", "Returns": "Returns", "Yields": "Yields"}
SECTION_TITLES |= {"Raises": "Raises", "Note": "Note", "Example": "Example", "Examples": "Examples"}
LISTS = ("Args", "Attributes", "Raises")


@dataclass
class Docstring:
    """A docstring in Google's style: its opening text, and the text under each heading such as "Args:"."""

    text: str = ""
    sections: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, item: griffe.Object) -> Docstring:
        if item.docstring is None:
            return cls()
        text, *rest = re.split(rf"^({'|'.join(SECTION_TITLES)}):\n", item.docstring.value, flags=re.MULTILINE)
        bodies = [re.sub(r"^ {4}", "", body, flags=re.MULTILINE).strip("\n") for body in rest[1::2]]
        docstring = cls(text.strip(), dict(zip(rest[::2], bodies, strict=True)))
        if item.is_class:
            for base in item.resolved_bases:
                docstring.inherit_attributes(cls.of(base))
        return docstring

    def inherit_attributes(self, base: Docstring) -> None:
        described = self.entries("Attributes")
        if attributes := base.entries("Attributes") | described:
            self.sections["Attributes"] = "\n".join(f"{name}: {meaning}" for name, meaning in attributes.items())

    def entries(self, heading: str) -> dict[str, str]:
        """The "name: meaning" entries of one section. An entry continues on indented lines."""
        entries = {}
        for entry in re.split(r"\n(?=\S)", self.sections.get(heading, "")):
            name, _, meaning = entry.partition(":")
            if name:
                entries[name] = " ".join(meaning.split())
        return entries

    def names(self, heading: str) -> set[str]:
        """The names that a section describes. One entry may describe several, as in "x, y: ..."."""
        return {name for entry in self.entries(heading) for name in re.findall(r"\w+", entry)}

    @property
    def has_example(self) -> bool:
        return ">>>" in self.sections.get("Example", "") + self.sections.get("Examples", "")


@dataclass(frozen=True)
class Entry:
    """A public name, the module to import it from, and the page that describes it."""

    name: str
    module: str
    page: str
    item: griffe.Object

    @property
    def title(self) -> str:
        """The word "class" gives `Check` and `check` different anchors."""
        path = f"{self.module}.{self.name}" if self.module else self.name
        return f"class `{path}`" if self.item.is_class else f"`{path}`"

    @property
    def link(self) -> str:
        anchor = re.sub(r"[.`]", "", self.title).replace(" ", "-").lower()
        return f"[`{self.name}`]({self.page}.md#{anchor})"


class Reference:
    """The public names of the source under `ROOT`."""

    def __init__(self) -> None:
        self._loader = griffe.GriffeLoader(search_paths=[ROOT], allow_inspection=False)
        for package in ("loadpath", "parts"):
            self._loader.load(package)
        self.modules = {page: list(self._modules(patterns)) for page, (patterns, _) in PAGES.items()}
        self.entries: dict[str, Entry] = {}  # by the path of the definition, so that each is described once
        for page, modules in self.modules.items():
            # A name is described under its own module, if both that and its package list it.
            for module in sorted(modules, key=lambda module: module.is_init_module):
                for name, item in exported(module):
                    if item.module.path not in self._later_modules(page):
                        self.entries.setdefault(item.path, Entry(name, module.path, page, item))
        self._add_returned_types()

    def _modules(self, patterns: list[str]) -> Iterator[griffe.Module]:
        for pattern in patterns:
            module = self._loader.modules_collection[pattern.removesuffix(".*")]
            yield module
            if pattern.endswith(".*"):
                for _, member in sorted(module.members.items()):
                    if not member.is_alias and member.is_module and member.exports:
                        yield member

    def _later_modules(self, page: str) -> set[str]:
        """A name that one of these defines is described there, and not where it is only imported."""
        pages = list(PAGES)
        return {module.path for later in pages[pages.index(page) + 1 :] for module in self.modules[later]}

    def _add_returned_types(self) -> None:
        classes = {cls.name: cls for cls in classes_in(self._loader.modules_collection["loadpath"])}
        for name in RETURNED_TYPES:
            self.entries.setdefault(classes[name].path, Entry(name, "", RETURNED_PAGE, classes[name]))

    def pages(self) -> dict[str, str]:
        """The text of each page, by its file's name."""
        pages = {"README": self._index(), RETURNED_PAGE: self._returned_page()}
        pages |= {page: self._page(page) for page in PAGES}
        return {f"{page}.md": "\n\n".join(filter(None, [NOTICE, *blocks])) + "\n" for page, blocks in pages.items()}

    def _index(self) -> Iterator[str]:
        yield "# API reference"
        yield (
            "These are loadpath's public names. Numbers are in mm, N, MPa and kg unless a docstring says otherwise.\n"
            "The tests run the examples. For an overview, see [Commands](../commands.md) and "
            "[Assembly scripts](../scripts.md)."
        )
        rows = ["| Page | Holds |", "|---|---|"]
        rows += [f"| [{page_title(page)}]({page}.md) | {purpose} |" for page, (_, purpose) in PAGES.items()]
        rows.append(f"| [Returned types]({RETURNED_PAGE}.md) | the results and records that those calls return |")
        yield "\n".join(rows)

    def _page(self, page: str) -> Iterator[str]:
        yield f"# {page_title(page)}"
        for module in self.modules[page]:
            is_whole_page = f"`{module.path}`" == page_title(page)
            if not is_whole_page:
                yield f"## `{module.path}`"
            yield from docstring_blocks(Docstring.of(module))
            entries = [self.entries[item.path] for _, item in exported(module)]
            yield ", ".join(dict.fromkeys(entry.link for entry in entries))
            level = 2 if is_whole_page else 3
            for entry in dict.fromkeys(entries):
                if entry.module == module.path:
                    yield from entry_blocks(entry, level)

    def _returned_page(self) -> Iterator[str]:
        yield "# Returned types"
        yield "Public calls return these. Their attributes and methods are public, but their import paths are not."
        entries = [entry for entry in self.entries.values() if entry.page == RETURNED_PAGE]
        entries.sort(key=lambda entry: (entry.name, entry.item.path))
        yield ", ".join(entry.link for entry in entries)
        for entry in entries:
            yield from entry_blocks(entry, 2)

    def gaps(self) -> Iterator[str]:
        """Each public function and class needs a docstring that covers its arguments, and each function an example."""
        for entry in self.entries.values():
            item = entry.item
            if item.is_function:
                yield from function_gaps(item)
                if not Docstring.of(item).has_example:
                    yield f"{item.path}: no example"
            elif item.is_class:
                yield from class_gaps(item, is_constructed=entry.page != RETURNED_PAGE)


def definition(member: griffe.Object | griffe.Alias) -> griffe.Object:
    return member.final_target if member.is_alias else member


def exported(module: griffe.Module) -> Iterator[tuple[str, griffe.Object]]:
    for name in sorted(map(str, module.exports or ()), key=str.lower):
        yield name, definition(module.members[name])


def classes_in(module: griffe.Module) -> Iterator[griffe.Class]:
    for member in module.members.values():
        if member.is_alias:
            continue
        if member.is_class:
            yield member
        elif member.is_module:
            yield from classes_in(member)


def public_members(cls: griffe.Class) -> list[griffe.Object]:
    """Its own and its inherited members, by name."""
    hidden = NOT_PROMISED.get(cls.name, "").split()
    members = sorted(cls.all_members.items())
    return [definition(member) for name, member in members if not name.startswith("_") and name not in hidden]


def is_property(member: griffe.Object) -> bool:
    return "property" in member.labels


def parameters(function: griffe.Function) -> list[griffe.Parameter]:
    return [parameter for parameter in function.parameters if parameter.name not in ("self", "cls")]


def constructor_parameters(cls: griffe.Class) -> list[griffe.Parameter]:
    """Empty if users do not build the class from arguments: it is an error, or it has a private parameter."""
    if "__init__" not in cls.all_members or cls.name.endswith("Error"):
        return []
    taken = parameters(definition(cls.all_members["__init__"]))
    return [] if any(parameter.name.startswith("_") for parameter in taken) else taken


def page_title(page: str) -> str:
    return " and ".join(f"`{pattern.removesuffix('.*')}`" for pattern in PAGES[page][0])


def function_gaps(function: griffe.Function) -> Iterator[str]:
    docstring = Docstring.of(function)
    if not docstring.text:
        yield f"{function.path}: no docstring"
    elif missing := [taken.name for taken in parameters(function) if taken.name not in docstring.names("Args")]:
        yield f"{function.path}: Args lacks {', '.join(missing)}"


def class_gaps(cls: griffe.Class, is_constructed: bool) -> Iterator[str]:
    docstring = Docstring.of(cls)
    described = docstring.names("Args") | docstring.names("Attributes")
    if not docstring.text:
        yield f"{cls.path}: no docstring"
    elif is_constructed and (missing := [p.name for p in constructor_parameters(cls) if p.name not in described]):
        yield f"{cls.path}: Args or Attributes lacks {', '.join(missing)}"
    for member in public_members(cls):
        if member.is_function:
            yield from function_gaps(member)
        elif is_property(member) and member.docstring is None and member.name not in described:
            yield f"{member.path}: no docstring"


def entry_blocks(entry: Entry, level: int) -> Iterator[str]:
    item = entry.item
    yield f"{'#' * level} {entry.title}"
    if item.is_function:
        yield signature(entry.name, parameters(item), item.returns)
    elif item.is_class and entry.page != RETURNED_PAGE and constructor_parameters(item):
        yield signature(entry.name, constructor_parameters(item))
    elif item.is_attribute:
        yield code(f"{entry.name} = {item.value}")
    yield from docstring_blocks(Docstring.of(item))
    if item.is_class:
        yield from enumeration_blocks(item)
        yield from member_blocks(item, level + 1)


def member_blocks(cls: griffe.Class, level: int) -> Iterator[str]:
    for member in public_members(cls):
        heading = f"{'#' * level} `{cls.name}.{member.name}`"
        if member.is_function:
            yield heading
            yield signature(member.name, parameters(member), member.returns)
            yield from docstring_blocks(Docstring.of(member))
        elif is_property(member) and member.docstring is not None:
            yield heading
            yield code(f"{member.name}: {member.annotation}")
            yield from docstring_blocks(Docstring.of(member))


def enumeration_blocks(cls: griffe.Class) -> Iterator[str]:
    if any(str(base).endswith("Enum") for base in cls.bases):
        values = [member for name, member in cls.members.items() if name.isupper()]
        yield code("\n".join(f"{member.name} = {member.value}" for member in values))


def signature(name: str, taken: list[griffe.Parameter], returns: object = None) -> str:
    words = []
    kinds = griffe.ParameterKind
    for parameter in taken:
        if parameter.kind is kinds.keyword_only and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {kinds.var_positional: "*", kinds.var_keyword: "**"}.get(parameter.kind, "")
        word = stars + parameter.name
        if parameter.annotation is not None:
            word += f": {parameter.annotation}"
        if parameter.default is not None and not stars:
            word += f" = {parameter.default}"
        words.append(word)
    ending = "" if returns is None else f" -> {returns}"
    line = f"{name}({', '.join(words)}){ending}"
    if len(line) > LINE_LENGTH:
        line = f"{name}(\n" + "".join(f"    {word},\n" for word in words) + f"){ending}"
    return code(line)


def docstring_blocks(docstring: Docstring) -> Iterator[str]:
    yield prose(docstring.text)
    for heading, title in SECTION_TITLES.items():
        if heading not in docstring.sections:
            continue
        yield f"**{title}**"
        if heading in LISTS:
            yield "\n".join(f"- `{name}`: {escaped(meaning)}" for name, meaning in docstring.entries(heading).items())
        else:
            yield prose(docstring.sections[heading])


def prose(text: str) -> str:
    """Docstring text as Markdown. A paragraph that starts with ">>>" is an example, and an indented one a formula."""
    blocks = []
    for paragraph in text.split("\n\n"):
        if paragraph.startswith(">>>"):
            blocks.append(code(re.sub(r" +# doctest:.*", "", paragraph), "pycon"))
        elif paragraph.startswith("    "):
            blocks.append(paragraph)
        else:
            blocks.append(escaped(paragraph))
    return "\n\n".join(blocks)


def escaped(text: str) -> str:
    """Outside backticks, a formula's * and < must not be read as emphasis or as HTML."""
    pieces = re.split(r"(`[^`]*`)", text)
    pieces[::2] = [re.sub(r"(\*|<(?=[A-Za-z/]))", r"\\\1", piece) for piece in pieces[::2]]
    return "".join(pieces)


def code(text: str, language: str = "py") -> str:
    return f"```{language}\n{text}\n```"


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the API reference from the docstrings.")
    parser.add_argument("--gaps", action="store_true", help="only list what the public docstrings lack")
    reference = Reference()
    if parser.parse_args().gaps:
        print("\n".join(sorted(set(reference.gaps()))))
        return
    FOLDER.mkdir(exist_ok=True)
    for page in FOLDER.glob("*.md"):
        page.unlink()
    for name, text in reference.pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
