"""Amending the text of a STEP file (ISO 10303-21)."""

from __future__ import annotations

import re

_STYLES = re.compile(r"^#\d+ = MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION", re.MULTILINE)
_REFERENCE = re.compile(r"#(\d+)")


def step_text(text: str) -> str:
    """Text as it stands between the quotes of a STEP string, which holds only ASCII."""

    def escaped(run: re.Match[str]) -> str:
        wide = max(map(ord, run[0])) > 0xFFFF
        digits = "".join(f"{ord(letter):0{8 if wide else 4}X}" for letter in run[0])
        return f"\\X{4 if wide else 2}\\{digits}\\X0\\"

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
    """The colours come last, in the order of their addresses in memory. Put them in that of what they colour."""
    bodies = {int(number): re.sub(r"\n *", "", body) for number, body in re.findall(r"#(\d+) = ([^;]*);", text)}
    refers = {number: [int(other) for other in _REFERENCE.findall(body)] for number, body in bodies.items()}

    def reached(number: int) -> list[int]:
        return [number, *(each for other in refers.get(number, ()) for each in reached(other))]

    roots = bodies.keys() - {other for others in refers.values() for other in others}
    ordered = sorted(roots, key=lambda root: ([each for each in reached(root) if each not in bodies], root))
    visited = dict.fromkeys(each for root in ordered for each in reached(root) if each in bodies)
    numbers = dict(zip(visited, sorted(bodies), strict=True))
    lines = "".join(f"#{number} = {bodies[number]};\n" for number in visited)
    return _REFERENCE.sub(lambda found: f"#{numbers.get(int(found[1]), found[1])}", lines)
