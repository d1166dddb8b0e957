"""The text of an imported study."""

from __future__ import annotations

import json
import math
import re
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from loadpath.core.vectors import Array, Y, Z, default_up, length, square_to
from loadpath.stock import Material
from loadpath.study.importing.drawn import DrawnMember, DrawnPart, DrawnPlate
from loadpath.study.importing.following import CONSTANT, SizeTerms, node_shifts
from loadpath.study.importing.plating import PlacedPlate, plate_entry
from loadpath.study.importing.sizes import drawing_names, variable_names, variable_table
from loadpath.study.importing.upright import feet_of
from loadpath.study.importing.wireframe import wireframe_of

# Members that are not along the axes meet, and are square to each other, only if their numbers have this many decimals.
LENGTH_DECIMALS = 7
DIRECTION_DECIMALS = 10
LEANING = math.cos(math.radians(21))  # a member nearer to vertical is given its `up`, as the study asks
MARK = "FILL IN"


class StudyDraft:
    """A study of drawn parts, which has no supports or loads yet.

    Attributes:
        frame: The members between their nodes.
        plates: The plates' entries, in the study's order.
        variables: The variable of each stock section.
        drawings: The file name of each other section.
        node_names: By the nodes' numbers, from the lowest node up.
    """

    def __init__(
        self,
        parts: Sequence[DrawnMember | DrawnPlate],
        materials: Mapping[DrawnPart, Material],
        study: Path,
        as_sheets: Collection[DrawnPart],
    ) -> None:
        members = [part for part in parts if isinstance(part, DrawnMember)]
        plates = [part for part in parts if isinstance(part, DrawnPlate)]
        self._materials = materials
        self.frame = wireframe_of(members, plates)
        self.plates = [plate_entry(plate, self.frame, as_sheet=plate in as_sheets) for plate in plates]
        profiles = [member.profile for member in members]
        self.variables = variable_names(profiles)
        self.drawings = drawing_names(profiles, study)
        self._shifts = node_shifts(self.frame, self.plates, self.variables)
        self._feet = {self.frame.node_of[end] for end in feet_of(members, np.array(Z))}
        self.node_names = self._node_names()

    def text(self, remarks: Sequence[str] = ()) -> str:
        """`remarks` become the comments at its top."""
        lines = [f"# {line}".rstrip() for remark in remarks for line in _wrapped(remark)]
        lines.append("format = 1")
        if not self.frame.is_mitred:
            lines.append("mitre = false")
        if self.variables:
            lines += ["", "[variables]"]
            lines += [f"{name} = {toml(variable_table(stock))}" for stock, name in self.variables.items()]
        lines += ["", "[nodes]"]
        lines += [f"{name} = {toml(self._coordinates(node))}" for node, name in self.node_names.items()]
        tables = [("members", self._member_table(member)) for member in self.frame.members]
        tables += [("plates", self._plate_table(entry)) for entry in self.plates]
        for title, table in tables:
            lines += ["", f"[[{title}]]", *(f"{key} = {toml(value)}" for key, value in table.items())]
        return "\n".join([*lines, "", *self._blanks(), ""])

    def _node_names(self) -> dict[int, str]:
        positions = self.frame.nodes.positions.round(3)
        on_members = set(self.frame.node_of.values())
        counts = {"foot": 0, "n": 0, "corner": 0}
        names = {}
        for node in sorted(range(len(positions)), key=lambda node: (node not in on_members, *positions[node, ::-1])):
            word = "foot" if node in self._feet else "n" if node in on_members else "corner"
            counts[word] += 1
            names[node] = f"{word}{counts[word]}"
        return names

    def _coordinates(self, node: int) -> list[float | str]:
        shifts = self._shifts.get(node, [{}, {}, {}])
        position = self.frame.nodes.positions[node].tolist()
        return [self._expression(drawn, shift) for drawn, shift in zip(position, shifts, strict=True)]

    def _expression(self, drawn: float, shift: SizeTerms) -> float | str:
        """A length that is as drawn at the start values."""
        profiles = {name: stock for stock, name in self.variables.items()}
        constant = drawn + shift.get(CONSTANT, 0.0)
        text = ""
        for size, exact_factor in sorted(shift.items(), key=lambda term: (term[1] < 0, term[0])):
            factor = round(exact_factor, DIRECTION_DECIMALS - 1)
            if size != CONSTANT and abs(factor) > 1e-7:
                variable, _, dimension = size.partition(".")
                constant -= factor * getattr(profiles[variable], dimension)
                term = {1.0: size, 0.5: f"{size} / 2"}.get(abs(factor), f"{size} * {_number(abs(factor))}")
                text += f" {'+' if factor > 0 else '-'} {term}"
        constant = round(constant, LENGTH_DECIMALS)
        if not text:
            return constant
        return text.removeprefix(" + ") if not constant and text.startswith(" + ") else _number(constant) + text

    def _member_table(self, member: DrawnMember) -> dict[str, object]:
        stock = member.profile
        table: dict[str, object] = {
            "name": member.name,
            "from": self.node_names[self.frame.node_of[member, 0]],
            "to": self.node_names[self.frame.node_of[member, 1]],
            "section": self.variables.get(stock) or {"file": self.drawings[stock]},
            "material": self._materials[member].name,
        }
        up = member.axes[:, 1]
        is_default = length(up - square_to(member.along, default_up(member.along))) < 1e-7
        is_leaning = LEANING < abs(member.along[2]) < 1 - 1e-14
        is_round = stock.family is not None and all(sweep for *_, sweep in stock.outline.outer)
        if not is_round and (is_leaning or not is_default):
            table["up"] = _direction(up)
        return table

    def _plate_table(self, entry: PlacedPlate) -> dict[str, object]:
        plate = entry.plate
        table: dict[str, object] = {"name": plate.name}
        if entry.end is None:
            table["corners"] = [self.node_names[node] for node in entry.corners]
            if entry.on_top:
                table["on_top"] = True
        else:
            table["at"] = self.node_names[self.frame.node_of[entry.end]]
            table["size"] = list(self._end_plate_size(entry, entry.end[0]))
            table["normal"] = _direction(entry.axes[:, 2])
            if length(entry.axes[:, 1] - Y) > 1e-7 or length(entry.axes[:, 2] - Z) > 1e-7:
                table["up"] = _direction(entry.axes[:, 1])
        table |= {"thickness": round(plate.thickness, 5), "material": self._materials[plate].name}
        if entry.holes:
            holes = np.round(entry.holes, 4).tolist()
            table["holes"] = [{"diameter": diameter, "at": [x, y]} for x, y, diameter in sorted(holes)]
        if entry.windows:
            table["windows"] = [{"corners": corners.round(4).tolist()} for corners in entry.windows]
        return table

    def _end_plate_size(self, entry: PlacedPlate, member: DrawnMember) -> Iterator[float | str]:
        """A cap that is just the size of its tube stays so."""
        variable = self.variables.get(member.profile)
        for axis in entry.axes.T[:2]:
            size = round(float(np.abs(axis @ entry.plate.axes[:, :2]) @ entry.plate.size), 4)
            own = zip(("width", "depth"), np.abs(axis @ member.axes)[:2], strict=True)
            flush = [
                key for key, cosine in own if cosine > 1 - 1e-9 and abs(getattr(member.profile, key) - size) < 0.01
            ]
            yield f"{variable}.{flush[0]}" if variable and flush else size

    def _blanks(self) -> list[str]:
        """The places for what a CAD file cannot say. All are comments, so that no made-up load is ever analysed."""
        on_members = set(self.frame.node_of.values())
        nodes = [node for node in self.node_names if node in on_members] or list(self.node_names)
        heights = self.frame.nodes.positions[:, 2]
        lowest = [node for node in nodes if heights[node] < heights[nodes[0]] + 1]
        top = self.node_names[nodes[-1]]
        return [
            f'# {MARK}: the supports. Remove the "# " before each line that applies. These are the lowest nodes.',
            "# [supports]",
            *(f'# {self.node_names[node]} = "pinned"' for node in lowest),
            "",
            f"# {MARK}: the loads, in N, with Z up. Repeat the table for each. `on` = a member spreads it along that.",
            "# [[loads]]",
            f'# at = "{top}"',
            "# force = [0, 0, -1000]",
            "",
            f"# {MARK}, if it matters: how far it may deflect. Without this, a search keeps only its strength.",
            "# [[limits.deflection]]",
            f'# at = "{top}"',
            "# max = 1",
        ]


def toml(value: object) -> str:
    """A value as TOML. A list of tables has a line for each."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        if isinstance(value[0], Mapping):
            return "[\n" + "".join(f"    {toml(inner)},\n" for inner in value) + "]"
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, float):
        return _number(value)
    return json.dumps(value, ensure_ascii=False)


def _number(value: float) -> str:
    text = f"{value + 0.0:.{DIRECTION_DECIMALS}f}".rstrip("0").rstrip(".")
    # With three decimals, a study would warn that the point might separate thousands.
    return text + "0" if re.search(r"\.\d{3}$", text) else text


def _direction(vector: Array) -> list[float]:
    return [round(component, DIRECTION_DECIMALS) for component in vector.tolist()]


def _wrapped(remark: str) -> list[str]:
    """A file's name may hold what a comment cannot."""
    printable = "".join(letter if letter.isprintable() else " " for letter in remark)
    return textwrap.wrap(printable, 116, subsequent_indent="  " if remark.startswith("- ") else "") or [""]
