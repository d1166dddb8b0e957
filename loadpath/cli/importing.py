"""The command `import`: its options, and its result for people to read."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

import loadpath
from loadpath.cli.tables import print_table, significant

if TYPE_CHECKING:
    from loadpath.study.importing.result import ImportedStudy


def add_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE.step", help="a frame, as one part or as an assembly")
    command.add_argument("--out", metavar="STUDY.toml", help="the study to write (default: FILE.toml, here)")
    command.add_argument(
        "--up",
        metavar="AXIS",
        help="the file's direction that is up: x, y, z, such as --up=-y or 0,1,1, or auto to stand it on its feet "
        "(default: z)",
    )
    command.add_argument("--material", metavar="NAME", help="of every part (default: S235, and 6063-T5 for T-slot)")
    command.add_argument("--unit", help="the file's unit, such as mm or in, in place of the one that it states")
    command.add_argument("--force", action="store_true", help="replace the study if it is there already")


def run(options: argparse.Namespace) -> ImportedStudy:
    keywords = {name: getattr(options, name) for name in ("out", "up", "material", "unit", "force")}
    return loadpath.import_step(options.file, **keywords)


def show(result: ImportedStudy) -> None:
    from loadpath.cli.results import print_warnings

    if result.members:
        rows = [(part.name, part.section, significant(part.length, 5), part.variable or "") for part in result.members]
        print_table(("member", "section", "length, mm", "variable"), rows)
    if result.plates:
        sizes = [" x ".join(map(significant, (*plate.size, plate.thickness))) for plate in result.plates]
        print_table(("plate", "size, mm"), [(part.name, size) for part, size in zip(result.plates, sizes, strict=True)])
    if result.skipped:
        print_table(("skipped", "because"), [(solid.name, solid.reason) for solid in result.skipped])
    print_warnings(result.warnings)
    print(
        f"The study's frame weighs {significant(result.mass_kg)} kg, and the solids that it came from "
        f"{significant(result.solids_mass_kg)} kg."
    )
    print(f'Wrote {", ".join(map(str, result.files))}. Add the supports and loads where it says "FILL IN", and then:')
    print(f'  loadpath check "{result.study}"')
