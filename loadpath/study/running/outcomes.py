"""A search trial's outcome as JSON, for a worker's reply and the journal. Each check is keyed by its identity."""

from __future__ import annotations

from functools import lru_cache

from loadpath.core.check import CheckId
from loadpath.search.problem import OptionLimit, Outcome, Piece
from loadpath.study.running.job import Message


def message_from_outcome(outcome: Outcome) -> Message:
    text_of = {check: _text_of(check) for check in outcome.utilisations}
    return {
        "objective": outcome.objective,
        "utilisations": {text_of[check]: utilisation for check, utilisation in outcome.utilisations.items()},
        "governing": {text_of[check]: situation for check, situation in outcome.governing.items()},
        "measures": outcome.measures,
        "depends_on": {text_of[check]: situations for check, situations in outcome.depends_on.items()},
        "names": {text_of[check]: name for check, name in outcome.names.items()},
        "pieces": {name: (piece.option, piece.price, *piece.details) for name, piece in outcome.pieces.items()},
        "lots_price": outcome.lots_price,
        "option_limits": {text_of[check]: tuple(limit) for check, limit in outcome.option_limits.items()},
    }


def outcome_from_message(result: Message) -> Outcome:
    if result["status"] != "ok":
        return Outcome(error=result["reason"])
    pieces = result.get("pieces", {})
    depends_on = {}
    for text, situations in result["depends_on"].items():
        depends_on[_check_of(text)] = tuple(_situation(*situation) for situation in situations)
    return Outcome(
        objective=result["objective"],
        utilisations={_check_of(text): utilisation for text, utilisation in result["utilisations"].items()},
        governing={_check_of(text): _situation(*situation) for text, situation in result["governing"].items()},
        measures=result["measures"],
        depends_on=depends_on,
        names=_names(frozenset(result["names"].items())),
        pieces={name: Piece(option, price, tuple(rest)) for name, (option, price, *rest) in pieces.items()},
        lots_price=result.get("lots_price", 0.0),
        option_limits={_check_of(text): OptionLimit(*limit) for text, limit in result.get("option_limits", {}).items()},
    )


# A search keeps every outcome. Through these caches they share their identities, names and situations.


@lru_cache(maxsize=65536)
def _text_of(check: CheckId) -> str:
    return str(check)


@lru_cache(maxsize=65536)
def _check_of(text: str) -> CheckId:
    return CheckId.parse(text)


@lru_cache(maxsize=64)
def _names(names: frozenset[tuple[str, str]]) -> dict[CheckId, str]:
    return {_check_of(text): name for text, name in names}


@lru_cache(maxsize=4096)
def _situation(pose: int, case: str) -> tuple[int, str]:
    return pose, case
