"""The table that makes a study one of several sizes of a machine."""

from collections.abc import Mapping

from loadpath.core.errors import InputError
from loadpath.study.data.table import Table, optional, required
from loadpath.study.data.values import Setting, Text

MAX_SIZES = 50


class FamilyTable(Table):
    """Several sizes of one machine, which are optimised together."""

    sizes: Mapping[str, Mapping[str, Setting]] = required(
        "By the name of each size, its own values: of parameters, of variables that it holds, or of such names as "
        'quantity and "limits.min_frequency".'
    )
    share: tuple[Text, ...] = optional("The variables that have the same value in every size.", default=())

    def check_keys(self) -> None:
        if not 1 <= len(self.sizes) <= MAX_SIZES:
            raise InputError(
                f'a family has from 1 to {MAX_SIZES} sizes, each with its values, as in small = {{ F = "100 N" }}.',
                key_path=("sizes",),
            )
