"""Where a package's drawings show each part and each joint, so that its report can point to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.output.shop.items import Item
from loadpath.output.shop.stages import pieces_of, stages_of
from loadpath.output.shop.weldments import WeldedAssembly, items_by_part

ASSEMBLY_DRAWING = "drawings/assembly.pdf"


class SheetReference(NamedTuple):
    """What a drawing calls something, and that drawing's path in the package."""

    text: str
    file: str


class DrawingIndex(NamedTuple):
    """`parts` and `fastenings` are by name. `drawings` are those of the whole and of its weldments.

    `clashes` are sentences on hardware that cannot be fitted, which only the making of a package finds.
    """

    revision: str
    drawings: tuple[SheetReference, ...]
    parts: Mapping[str, SheetReference]
    fastenings: Mapping[str, Sequence[SheetReference]]
    clashes: tuple[str, ...] = ()
    size: str = ""
    changes: tuple[str, ...] = ()  # sentences on what differs from the earlier package


def drawing_index(
    evaluation: Evaluation,
    items: Sequence[Item],
    weldments: Sequence[WeldedAssembly],
    files: Mapping[Item, Mapping[str, str]],
    revision: str,
) -> DrawingIndex:
    design = evaluation.design
    parts = {
        part.name: SheetReference(str(item.number), files.get(item, {}).get("drawing", ASSEMBLY_DRAWING))
        for part, (item, _) in items_by_part(design, items).items()
    }
    fastenings: dict[str, list[SheetReference]] = defaultdict(list)
    for weldment in weldments:
        for welds in weldment.copies.values():
            for weld in welds:
                reference = SheetReference(f"{weldment.tag} {weld.letter}", weldment.drawing)
                for place in weld.places:
                    fastenings[place.fastening.name].append(reference)
    for stage in stages_of(evaluation, pieces_of(design, items, weldments)):
        for joint in stage.joints:
            for fastening in joint.fastenings:
                fastenings[fastening.name].append(SheetReference(joint.tag, ASSEMBLY_DRAWING))
    drawings = [SheetReference("Assembly", ASSEMBLY_DRAWING)]
    drawings += [SheetReference(weldment.name, weldment.drawing) for weldment in weldments]
    return DrawingIndex(revision, tuple(drawings), parts, dict(fastenings))
