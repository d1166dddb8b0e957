"""What tells one size of a product from another: the fixed parameters that were set."""

from __future__ import annotations

from loadpath.core.shown_units import showing
from loadpath.core.unit_systems import UnitSystem
from loadpath.output.stored.changes import value_text
from loadpath.study.frames.braces import PROPOSED
from loadpath.study.study import Study, Values
from loadpath.study.variables import Variable, is_fixed

AFTER_NAME = "; "


def is_setting(variable: Variable) -> bool:
    """Whether only the user changes it. The braces that a search proposes are held as a parameter too."""
    return is_fixed(variable) and variable.name != PROPOSED


def settings_of(study: Study, values: Values) -> str:
    """The fixed parameters that are not as the study has them, such as "length 1500 mm"."""
    return ", ".join(_phrases(study, values, study.own_values).values())


def amended(size: str, study: Study, values: Values) -> str:
    """A package's name for its size, with the parameters that have been set since: "large; pump 275 kg"."""
    phrases = _phrases(study, values, study.values())
    name, _, earlier = size.partition(AFTER_NAME)
    kept = [
        phrase for phrase in earlier.split(", ") if phrase and not any(phrase.startswith(f"{it} ") for it in phrases)
    ]
    return name + AFTER_NAME + ", ".join([*kept, *phrases.values()]) if phrases and name else size


def _phrases(study: Study, values: Values, usual: Values) -> dict[str, str]:
    written = study.written(values)
    with showing(study.units):
        return {
            name: f"{name} {value_text(written[name], UnitSystem.MM.unit_of(variable.kind).name)}"
            for name, variable in study.variables.items()
            if is_setting(variable) and values[name] != usual[name]
        }
