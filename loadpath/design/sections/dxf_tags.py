"""Loading a DXF file so that no repair changes what it shows.

ezdxf's recovery cuts a number short at its first odd character, and deletes one of two objects that share a handle.
So numbers and handles are put right here first, and anything drawn that the recovery still loses is refused.
"""

from __future__ import annotations

import codecs
import io
import re
from dataclasses import dataclass, field
from typing import Any

from loadpath.core.errors import InputError

_BINARY = b"AutoCAD Binary DXF"
_SHAPES = b"LINE ARC CIRCLE ELLIPSE SPLINE LWPOLYLINE POLYLINE INSERT HATCH MPOLYGON MLINE REGION SOLID TRACE".split()
_PARTS_OF_SHAPES = (b"VERTEX", b"BLOCK")
_DECIMAL_COMMA = re.compile(rb"[+-]?\d*,\d*([eE][+-]?\d+)?")
_THOUSANDS = re.compile(rb"[+-]?[1-9]\d{0,2},\d{3}")
# Group codes.
_HANDLE = 5
_HANDLE_CODES = (_HANDLE, 105)  # a dimension style has the second
_VERTEX_X = 10
_VERTEX_COUNT = 90
_DICTIONARY = 360


@dataclass
class _Tag:
    """A group code and its value, with the value's line in the file."""

    code: int
    value: bytes
    line: int


@dataclass
class _DxfRecord:
    """An entity, a table entry or the head of a section."""

    kind: bytes
    line: int
    tags: list[_Tag] = field(default_factory=list)

    def first(self, *codes: int) -> _Tag | None:
        return next((tag for tag in self.tags if tag.code in codes), None)

    def __str__(self) -> str:
        return f"the {self.kind.decode('ascii', 'replace')} at line {self.line}"


def loaded(data: bytes) -> tuple[Any, bool, list[str]]:
    """ezdxf's document, whether the file itself has the variable for its unit, and what was put right."""
    from ezdxf import recover

    records = _records(_tags(data))
    notes = _mend_numbers(records) + _mend_handles(records)
    shapes = [record for record in records if record.kind in _SHAPES]
    for record in shapes:
        _require_all_vertices(record)
    text = b"".join(b"%d\n%s\n" % (tag.code, tag.value) for record in records for tag in record.tags)
    document, audit = recover.read(io.BytesIO(text))
    reports = audit.errors + audit.fixes
    for report in reports:
        if report.code in _lost_geometry():
            raise damaged(report.message)
    kept = {entity.dxf.handle for block in document.blocks for entity in block}
    for record in shapes:
        handle = record.first(_HANDLE)
        is_empty = record.kind.endswith(b"POLYLINE") and any(_is_empty(report, handle) for report in reports)
        if handle and handle.value.decode() not in kept and not is_empty:
            raise damaged(f"{record} cannot be read")
    return document, b"$INSUNITS" in text, notes


def damaged(cause: str) -> InputError:
    """The refusal of a damaged file."""
    return InputError(f"the DXF file is damaged ({cause.rstrip('.')}). Export it again.")


def _is_empty(report: Any, handle: _Tag | None) -> bool:
    return bool(handle and f"#{handle.value.decode()})" in report.message and "without vertices" in report.message)


def _lost_geometry() -> set[int]:
    """The codes of ezdxf's audit that mean that something drawn was lost."""
    from ezdxf.audit import AuditError

    faults = "UNDEFINED_BLOCK$|BLOCK_REFERENCE_CYCLE|SPLINE|EXTRUSION_VECTOR"
    return {code for code in AuditError if re.search(faults, code.name)}


def _tags(data: bytes) -> list[_Tag]:
    if data.startswith(b"AC10"):
        raise InputError("this is a DWG file. Save it as DXF.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = _escaped(data.decode("utf-16", "replace"))
    if b"SECTION" not in data[:100_000]:
        raise InputError("this is not a DXF file: it has no SECTION. Export the drawing as DXF.")
    if b"EOF" not in data[-1000:]:
        raise InputError("the DXF file is cut short: its last line, EOF, is missing. Export or download it again.")
    if data.startswith(_BINARY):
        return _binary_tags(data)
    tags = []
    lines = enumerate(data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\n").splitlines(), start=1)
    for number, code in lines:
        if not code.strip():
            continue
        if not code.strip().removeprefix(b"-").isdigit() or len(code.strip()) > 5:
            raise damaged(f'line {number} should be a group code, but is "{_shown(code)}"')
        tags.append(_Tag(int(code), next(lines, (0, b""))[1].rstrip(b" \t"), number + 1))
        if tags[-1].code == 0 and tags[-1].value.strip(b" \t\x1a") == b"EOF":
            tags[-1].value = b"EOF"
            break
    return tags


def _binary_tags(data: bytes) -> list[_Tag]:
    """The tags of a binary DXF, numbered as the lines of the same file in text would be."""
    from ezdxf.lldxf.tagger import binary_tags_loader

    tags = []
    for number, (code, value) in enumerate(binary_tags_loader(data), start=1):
        text = value.hex() if isinstance(value, bytes) else re.sub("[\r\n]", " ", str(value))
        tags.append(_Tag(code, _escaped(text), 2 * number))
    return tags


def _escaped(text: str) -> bytes:
    return re.sub(r"[^\x00-\x7f]", lambda letter: f"\\U+{min(ord(letter[0]), 0xFFFD):04X}", text).encode()


def _shown(value: bytes) -> str:
    return ascii(value.strip()[:30].decode("latin-1"))[1:-1]


def _records(tags: list[_Tag]) -> list[_DxfRecord]:
    records = [_DxfRecord(b"", 0)]
    for tag in tags:
        if tag.code == 0:
            records.append(_DxfRecord(tag.value.strip().upper(), tag.line))
        elif tag.code in (2, 8, 6, 9):
            tag.value = tag.value.strip()  # names that must match, such as ENTITIES or a layer's
        records[-1].tags.append(tag)
    return records


def _mend_numbers(records: list[_DxfRecord]) -> list[str]:
    """Turn decimal commas into points, and return a note of it. Geometry that is no number is refused."""
    from ezdxf.lldxf.types import POINT_CODES, TYPE_TABLE

    commas = []
    has_points = False
    for record in records:
        is_geometry = record.kind in _SHAPES or record.kind in _PARTS_OF_SHAPES
        for tag in record.tags:
            kind = float if tag.code in POINT_CODES else TYPE_TABLE.get(tag.code)
            if kind not in (int, float):
                continue
            if _DECIMAL_COMMA.fullmatch(tag.value.strip()):
                commas.append((tag, tag.value.strip()))
                tag.value = tag.value.replace(b",", b".")
            elif is_geometry and b"." in tag.value:
                has_points = True
            if is_geometry and tag.code < 1000 and not _is_number(tag.value):
                raise damaged(f'"{_shown(tag.value)}" at line {tag.line} is not a number')
    if commas and has_points and all(_THOUSANDS.fullmatch(typed) for _, typed in commas):
        tag, typed = commas[0]
        raise damaged(f'the comma of "{_shown(typed)}" at line {tag.line} could mark decimals or thousands')
    return ["The file's numbers have decimal commas, which were read as decimal points."] if commas else []


def _is_number(text: bytes) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _mend_handles(records: list[_DxfRecord]) -> list[str]:
    """Give each drawn object a handle of its own, by which its loss would show. Returns a note of any repeats."""
    handles = [(record, record.first(*_HANDLE_CODES)) for record in records if record.kind != b"SECTION"]
    valid = [int(tag.value, 16) for _, tag in handles if tag and re.fullmatch(rb"\s*[0-9A-Fa-f]{1,16}\s*", tag.value)]
    # ezdxf numbers what it adds from the header's seed, or from 1: both stay far below these.
    next_handle = max(valid, default=0) + 2**32
    drawn = (*_SHAPES, b"VERTEX", b"SEQEND")
    taken = {tag.value.strip().upper() for record, tag in handles if tag and record.kind not in drawn}
    repeats = 0
    seen: set[bytes] = set()
    for record, tag in handles:
        if record.kind not in drawn:
            continue
        if tag is None:
            tag = _Tag(_HANDLE, b"", record.line)
            record.tags.insert(1, tag)
        handle = tag.value.strip().upper()
        is_repeat = handle not in (b"", b"0") and (handle in seen or handle in taken)
        if is_repeat:
            repeats += 1
        seen.add(handle)
        next_handle += 1
        # A block's clipping is kept in a dictionary that names the block by its handle.
        keeps_handle = handle and not is_repeat and record.first(_DICTIONARY)
        tag.value = handle if keeps_handle else b"%X" % next_handle
    return [f"Objects that repeat another's handle ({repeats}) were all read."] if repeats else []


def _require_all_vertices(record: _DxfRecord) -> None:
    stated = record.first(_VERTEX_COUNT) if record.kind == b"LWPOLYLINE" else None
    held = sum(tag.code == _VERTEX_X for tag in record.tags)
    if stated and held < float(stated.value):
        raise damaged(f"{record} has {held} of its {_shown(stated.value)} vertices")
