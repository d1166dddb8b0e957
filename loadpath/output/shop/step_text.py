"""Amending the text of a STEP file (ISO 10303-21)."""

from __future__ import annotations

import re

_STYLES = re.compile(r"^#\d+ = MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION", re.MULTILINE)
_REFERENCE = re.compile(r"#(\d+)")


def step_text(text: str) -> str:
    """Text as it stands between the quotes of a STEP string, which holds only ASCII."""

    def escaped(run: re.Match[str]) -> str:
        byte_count = 4 if max(map(ord, run[0])) > 0xFFFF else 2
        digits = "".join(f"{ord(letter):0{2 * byte_count}X}" for letter in run[0])
        return f"\\X{byte_count}\\{digits}\\X0\\"

    return re.sub(r"[^ -&(-\[\]-~]+", escaped, text)


def typed_measures(text: str) -> str:
    """A measure's value is a SELECT, so it must name its type. The kernel writes an inch as a bare 25.4."""
    return re.sub(r"(=\s*LENGTH_MEASURE_WITH_UNIT\(\s*)([-+\d.E]+)(\s*,)", r"\1LENGTH_MEASURE(\2)\3", text)


def repeatable(text: str) -> str:
    """Without what differs each time that the kernel writes one design: the time, a running count, and an order."""
    text = re.sub(r"'\d{4}-\d\d-\d\dT[\d:]+'", "'2000-01-01T00:00:00'", text, count=1)
    # An instance's name serves as its id too, which is what some readers show.
    text = re.sub(
        r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\()\s*'\d+',\s*('[^']*')([^;]*)",
        lambda use: f"{use[1]}{use[2]},{use[2]}{''.join(use[3].split())}",
        text,
    )
    styles = _STYLES.search(text)
    if styles is None:
        return text
    end = text.rindex("ENDSEC;")
    return text[: styles.start()] + _in_order(text[styles.start() : end]) + text[end:]


def _in_order(text: str) -> str:
    """The kernel writes colours in the order of their addresses in memory. Sort them by what they colour."""
    entities = {int(number): re.sub(r"\n *", "", body) for number, body in re.findall(r"#(\d+) = ([^;]*);", text)}
    references = {number: [int(other) for other in _REFERENCE.findall(body)] for number, body in entities.items()}

    def reachable(number: int) -> list[int]:
        numbers = [number]
        for other in references.get(number, ()):
            numbers += reachable(other)
        return numbers

    def coloured(root: int) -> list[int]:
        return [number for number in reachable(root) if number not in entities]

    roots = entities.keys() - {other for others in references.values() for other in others}
    ordered = sorted(roots, key=lambda root: (coloured(root), root))
    visited = dict.fromkeys(number for root in ordered for number in reachable(root) if number in entities)
    renumbered = dict(zip(visited, sorted(entities), strict=True))
    lines = "".join(f"#{number} = {entities[number]};\n" for number in visited)
    return _REFERENCE.sub(lambda match: f"#{renumbered.get(int(match[1]), match[1])}", lines)
