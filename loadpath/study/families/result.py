"""What any call gives back for a family."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from loadpath.core.display import renderer
from loadpath.study.variables import Value

if TYPE_CHECKING:
    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.analysis.solids.result import Verification
    from loadpath.output.shop.family_order import OrderLine

SizeResult = TypeVar("SizeResult")


@dataclass(frozen=True)
class SharingCost:
    """What a family pays for its shared variables, against each size optimised by itself.

    Attributes:
        alone: The best design that was found for each size with nothing shared. It passes in the beam model, and
            has not been checked with solid elements.
        extra_kg: By how much one machine of each size is the heavier, in all.
        batch_extra_kg: The same for all the machines that are built.
        batch_extra_cost: By how much they are all the dearer, with bars cut across the sizes either way. It is below
            zero if sharing saves money, and None if there are no prices.
    """

    alone: Mapping[str, Evaluation] = field(repr=False)
    extra_kg: float
    batch_extra_kg: float
    batch_extra_cost: float | None

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain data, with each size's mass, cost and values when it is alone."""
        alone = {
            size: {"mass_kg": design.mass_kg, "cost": design.cost, "parameters": dict(design.parameters)}
            for size, design in self.alone.items()
        }
        return {**vars(self), "alone": alone}


@dataclass(frozen=True)
class FamilyResult(Generic[SizeResult]):
    """The result of `check`, `verify`, `export`, `optimize` or `sweep` for a study that has a `family`.

    Attributes:
        name: The study's name.
        family: By the name of each size, what the same call gives for one machine.
        shared: The value of each shared variable. A sweep has none.
        warnings: Those about the family as a whole. Each size's result has its own.
        batch_cost: Of all the machines of all the sizes, with bars cut across them. None if there are no prices.
        sharing_cost: What `optimize` found the shared variables to cost, if the family passes and shares any.
        order: The lines of the list to order from, if packages were written.
        common_rows: For a sweep in which all sizes have the same rows, the numbers of those that pass in every one.
        files: The family's own files. Each size's result lists those of its folder.
        units: Those that people are shown: "mm" or "in".

    Example:
        >>> import loadpath
        >>> result = loadpath.optimize("jibs.toml")  # doctest: +SKIP
        >>> result.shared, result.family["small"].verified  # doctest: +SKIP
        ({'post': 'SHS 80x80x3'}, True)
    """

    name: str
    family: Mapping[str, SizeResult] = field(repr=False)
    shared: Mapping[str, Value] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    batch_cost: float | None = None
    sharing_cost: SharingCost | None = None
    order: tuple[OrderLine, ...] = field(default=(), repr=False)
    common_rows: tuple[int, ...] | None = field(default=None, repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)
    units: str = field(default="mm", repr=False)

    @property
    def failing(self) -> list[str]:
        """The sizes that do not pass, as the call judges one machine."""
        return [size for size, result in self.family.items() if not _passes(result)]

    @property
    def feasible(self) -> bool:
        """Whether every size passes."""
        return not self.failing

    @property
    def passed(self) -> bool:
        """`feasible`, by the name that a verification gives it."""
        return self.feasible

    @property
    def passes(self) -> bool:
        """`feasible`, by the name that a sweep gives it."""
        return self.feasible

    @property
    def verified(self) -> bool:
        """Whether solid finite elements have confirmed every size."""
        return all(solids is not None and solids.passed for solids in self.verifications.values())

    @property
    def evaluations_by_size(self) -> dict[str, Evaluation]:
        """Each size's design with its checks. A sweep has none."""
        designs = {size: _evaluation_in(result) for size, result in self.family.items()}
        return {size: design for size, design in designs.items() if hasattr(design, "checks")}

    @property
    def verifications(self) -> dict[str, Verification | None]:
        """Each size's check with solid finite elements, or None where none was made."""
        results: Mapping[str, Any] = self.family
        return {
            size: own if hasattr(own, "passed") else getattr(own, "verification", None) for size, own in results.items()
        }

    @property
    def mass_kg(self) -> float | None:
        """The mass of one machine of each size, added up. A sweep has none."""
        designs = self.evaluations_by_size.values()
        return math.fsum(design.mass_kg for design in designs) if designs else None

    @property
    def batch_kg(self) -> float | None:
        """The mass of all the machines, each size in its own quantity."""
        designs = self.evaluations_by_size
        return batch_kg(designs) if designs else None

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `--json` prints it."""
        results: Mapping[str, Any] = self.family
        return {
            "name": self.name,
            "feasible": self.feasible,
            "verified": self.verified,
            "failing": self.failing,
            "mass_kg": self.mass_kg,
            "batch_kg": self.batch_kg,
            "batch_cost": self.batch_cost,
            "shared": dict(self.shared),
            "sharing_cost": None if self.sharing_cost is None else self.sharing_cost.to_dict(),
            "order": [line.to_dict() for line in self.order],
            "common_rows": None if self.common_rows is None else list(self.common_rows),
            "warnings": list(self.warnings),
            "files": [str(file) for file in self.files],
            "family": {size: result.to_dict() for size, result in results.items()},
        }

    def _repr_html_(self) -> str:
        """Each size as Jupyter shows it by itself, under its name."""
        blocks = []
        for size, result in self.family.items():
            shown = renderer().html_of(result) if size in self.evaluations_by_size else escape(repr(result))
            blocks.append(f"<h3>{escape(size)}</h3>{shown}")
        return "".join(blocks)


def batch_kg(designs: Mapping[str, Evaluation]) -> float:
    return math.fsum(design.mass_kg * design.design.quantity for design in designs.values())


# Results are known by what they hold, because most of their classes are built on this module.


def _evaluation_in(result: Any) -> Any:
    return result.best if hasattr(result, "baseline") else getattr(result, "evaluation", result)


def _passes(result: Any) -> bool:
    return next(bool(getattr(result, name)) for name in ("passed", "passes", "feasible") if hasattr(result, name))
