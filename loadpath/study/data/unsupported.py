"""Keys that a designer may well write in the wrong table, and where they go."""

from __future__ import annotations

from loadpath.core.errors import InputError

# In TOML a key belongs to the heading above it, so a line added at the end of a file lands in the last table.
_LIMITS = (
    "safety_factor", "ultimate_factor", "buckling_factor", "min_frequency", "frequency_gap", "max_wall_ratio",
    "max_sizes", "max_mass", "max_cost", "require", "rigid_joints", "flush_joints", "code", "strength_cases",
    "vibration",
)  # fmt: skip
_INSTEAD = {
    (
        "sits_on",
        "bolts",
    ): "It is for a member. A plate is welded on members by on_top = true, with their ends as corners.",
    ("optional",): "It is for a variable that is a section. Give the member such a variable, and make that optional.",
    _LIMITS: "Not here: write it under [limits].",
    ("fatigue",): "Not here: write it as [[limits.fatigue]].",
    ("objective", "trials"): "Not here: write it under [search].",
    ("maximize",): "Not here: write objective = { maximize = NAME } under [search].",
    ("keep_clear", "max_braces"): "Not here: write it under [bracing].",
    ("share",): "Not here: write it under [family].",
    ("robust", "bracing", "quantity"): "Not here: write it at the top of the file, above the first [table].",
    ("family",): 'Not here: write it at the top of the file. A variable names its family of sections with "stock".',
}


def refuse_unsupported(key: str) -> None:
    """Give advice on an unknown key, where the known key that is spelt most like it would be no help."""
    for keys, instead in _INSTEAD.items():
        if key.casefold() in keys:
            raise InputError(f'unknown key "{key}". {instead}')
