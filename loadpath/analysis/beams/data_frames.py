"""An evaluation's results as pandas data frames."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from loadpath.analysis.beams.reactions import Reaction
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import Member

if TYPE_CHECKING:
    import pandas as pd

_CHECK_COLUMNS = ("name", "kind", "part", "utilisation", "passed", "demand", "capacity", "unit", "case")
_REACTION_COLUMNS = ("Fx [N]", "Fy [N]", "Fz [N]", "Mx [N mm]", "My [N mm]", "Mz [N mm]")
_FORCE_COLUMNS = ("N [N]", "Vy [N]", "Vz [N]", "T [N mm]", "My [N mm]", "Mz [N mm]", "B [N mm^2]")
BEFORE_NODE = 1e-9  # of a member's length


class Tabulated:
    """The data frames of an `Evaluation`. Like its JSON, they are in mm, N and MPa whatever the study's units."""

    design: Design
    checks: tuple[Check, ...]
    reactions: tuple[Reaction, ...]
    situations: tuple[Situation, ...]

    def checks_frame(self) -> pd.DataFrame:
        """Every check as a row of a pandas data frame, the highest utilisation first.

        Returns:
            The columns name, kind, part, utilisation, passed, demand, capacity, unit and case, and one such as
            "pose: X" for each axis of travel. The index is each check's identity, which is the same in every design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("arm", self_weight=False)
            >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
            >>> _ = design.fix(arm.start)
            >>> design.load(arm.end, force=(0, 0, -500))
            >>> round(float(loadpath.check(design).checks_frame().loc["stress/arm", "demand"]), 1)
            37.5
        """
        rows = []
        for check in self.checks:
            row = {column: getattr(check, column) for column in _CHECK_COLUMNS}
            rows.append({**row, "id": str(check.identity), "kind": str(check.kind), **self._readings(check.pose)})
        return _frame(rows, ["id", *_CHECK_COLUMNS, *self._readings({})]).set_index("id")

    def reactions_frame(self) -> pd.DataFrame:
        """What each support puts on the structure, in each load case and pose, as a pandas data frame.

        Returns:
            The columns support and case, one for each axis of travel, and "Fx [N]" to "Mz [N mm]" in global axes.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("arm", self_weight=False)
            >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
            >>> _ = design.fix(arm.start)
            >>> design.load(arm.end, force=(0, 0, -500))
            >>> loadpath.check(design).reactions_frame()["Fz [N]"].round().tolist()
            [500.0]
        """
        rows = []
        for reaction in self.reactions:
            components = dict(zip(_REACTION_COLUMNS, (*reaction.force, *reaction.moment), strict=True))
            place = {"support": reaction.support, "case": reaction.case, **self._readings(reaction.pose)}
            rows.append(place | components)
        return _frame(rows, ["support", "case", *self._readings({}), *_REACTION_COLUMNS])

    def forces_frame(self, points: int = 11) -> pd.DataFrame:
        """The internal forces along each member, in each load case and pose, as a pandas data frame.

        They are the forces in service, in the member's own axes: x runs along it, and y is up its depth. Tension is
        positive. A bar carries axial force alone: its checks add the bending from its own weight.

        Args:
            points: How many evenly spaced places on each member. Its loads and joints are added to them, each with a
                row for either side. A peak under a spread load may lie between two places.

        Returns:
            The columns member and case, one for each axis of travel, "distance [mm]" from the member's start,
            "N [N]", "Vy [N]", "Vz [N]", "T [N mm]", "My [N mm]", "Mz [N mm]" and the bimoment "B [N mm^2]".

        Raises:
            InputError: If `points` is not a whole number of at least 2.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("arm", self_weight=False)
            >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
            >>> _ = design.fix(arm.start)
            >>> design.load(arm.end, force=(0, 0, -500))
            >>> loadpath.check(design).forces_frame(points=3)["Mz [N mm]"].abs().round().tolist()
            [200000.0, 100000.0, 0.0]
        """
        if not isinstance(points, int | np.integer) or points < 2:
            raise InputError(f"points must be a whole number of at least 2, not {points!r}.")
        rows = []
        for situation in self.situations:
            for member in self.design.members:
                place = {"member": member.name, "case": situation.case, **self._readings(situation.pose)}
                distances, sampled_at = _places_along(member, situation, points)
                for distance, forces in zip(distances, situation.forces(member, sampled_at).tolist(), strict=True):
                    rows.append({**place, "distance [mm]": distance, **dict(zip(_FORCE_COLUMNS, forces, strict=True))})
        return _frame(rows, ["member", "case", *self._readings({}), "distance [mm]", *_FORCE_COLUMNS])

    def _readings(self, pose: Mapping[str, float]) -> dict[str, float]:
        """An axis that a result does not depend on has no reading."""
        return {f"pose: {name}": pose.get(name, np.nan) for name in self.design.pose_axes}


def _places_along(member: Member, situation: Situation, points: int) -> tuple[list[float], Array]:
    """The distances to list, and those to sample. An inner node comes twice, and is first sampled just before it."""
    nodes = np.array(situation.node_distances(member))[1:-1]
    even = np.linspace(0, member.length, points)
    is_clear = np.abs(even[:, None] - nodes).min(axis=1, initial=np.inf) > 1e-6 * member.length
    listed = np.concatenate([even[is_clear], nodes, nodes])
    sampled = np.concatenate([even[is_clear], nodes - BEFORE_NODE * member.length, nodes])
    order = np.argsort(sampled)
    return listed[order].tolist(), sampled[order]


def _frame(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns))
