"""What a package of a design would record of it, without writing one."""

from __future__ import annotations

import json
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification, status
from loadpath.core.library import __version__
from loadpath.output.shop.as_built import as_built
from loadpath.output.shop.build_record import build_record, measure_records, part_record, size_text
from loadpath.output.shop.folded import folded_together
from loadpath.output.shop.items import items_of
from loadpath.output.shop.part_revisions import with_revisions
from loadpath.output.shop.revision import revision_of
from loadpath.output.shop.solids import placed_solids
from loadpath.output.shop.verdict import verdict_of
from loadpath.output.stored.result import RESULT_FORMAT


def record_of(
    evaluation: Evaluation, verification: Verification | None = None, nominal: Evaluation | None = None
) -> dict[str, Any]:
    """A design as JSON data, for `compare_records`. Its parts' solids are built, with their holes.

    Args:
        evaluation: The design and its checks.
        verification: Its check with solid finite elements, if there was one.
        nominal: The design in the sizes that are ordered, if it was checked with scaled walls.

    Returns:
        The keys of a result.json that tell one design from another.

    Example:
        >>> import loadpath
        >>> from loadpath.output.comparing import record_of
        >>> design = loadpath.Design("bracket")
        >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
        >>> _ = design.fix(arm.start)
        >>> record_of(loadpath.check(design))["size"]
        '400 x 20 x 40 mm'
    """
    as_ordered = nominal or evaluation
    with evaluation.design.showing():
        built = as_built(as_ordered, has_beads=False)
        solids = folded_together(built.design, placed_solids(built))
        items = with_revisions(built, items_of(built.design, solids))
        item_of = {placed.part: item for item in items for placed in item.instances}
        parts = [part_record(item_of[solid.part], solid, {}) for solid in solids]
        record = build_record(as_ordered, parts, revision_of(as_ordered), size_text(as_ordered))
    content = {
        "format": RESULT_FORMAT,
        **Evaluation.to_dict(evaluation),
        **status(verification),
        **record,
        "feasible": not verdict_of(evaluation, verification, nominal).failures,
        "study": {"file": "", "parts": measure_records(evaluation)},
        "versions": {"loadpath": __version__},
    }
    plain: dict[str, Any] = json.loads(json.dumps(content))
    return plain
