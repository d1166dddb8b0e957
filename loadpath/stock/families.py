"""The families of stock profiles."""

from __future__ import annotations

from enum import StrEnum


class Family(StrEnum):
    """The kind of stock that a profile is. Each equals its spelling in a study, as in `stock = "SHS"`.

    Attributes:
        RHS: Rectangular hollow section.
        SHS: Square hollow section.
        CHS: Circular hollow section.
        ROUND: Round bar.
        FLAT: Flat or square bar.
        L: Angle.
        U: Channel of any dimensions.
        UPE: Rolled channel with parallel flanges.
        UPN: Rolled channel with sloping flanges.
        I: I section of any dimensions.
        IPE: Rolled I section with parallel flanges.
        HEA: Rolled I section with wide flanges, of the light series.
        HEB: Rolled I section with wide flanges, of the normal series.
        TSLOT: Aluminium T-slot profile.
        RHS_IN: Rectangular tube in inch sizes, spelt "RHS-IN".
        SHS_IN: Square tube in inch sizes, spelt "SHS-IN".
        CHS_IN: Round tube in inch sizes, spelt "CHS-IN".

    Example:
        >>> from loadpath.stock import Family, profile
        >>> profile("IPE 200").family is Family.IPE
        True
        >>> profile("SHS 2x2x1/8 in").family == "SHS-IN"
        True
    """

    RHS = "RHS"
    SHS = "SHS"
    CHS = "CHS"
    ROUND = "ROUND"
    FLAT = "FLAT"
    L = "L"
    U = "U"
    UPE = "UPE"
    UPN = "UPN"
    I = "I"  # noqa: E741
    IPE = "IPE"
    HEA = "HEA"
    HEB = "HEB"
    TSLOT = "TSLOT"
    RHS_IN = "RHS-IN"
    SHS_IN = "SHS-IN"
    CHS_IN = "CHS-IN"


RECTANGULAR_TUBES = frozenset({Family.RHS, Family.SHS, Family.RHS_IN, Family.SHS_IN})
ROUND_TUBES = frozenset({Family.CHS, Family.CHS_IN})
TUBES = RECTANGULAR_TUBES | ROUND_TUBES
I_SECTIONS = frozenset({Family.I, Family.IPE, Family.HEA, Family.HEB})

# Inch tube has tables of its own. Other shapes stay in their family whatever their unit.
INCH_FAMILY = {Family.RHS: Family.RHS_IN, Family.SHS: Family.SHS_IN, Family.CHS: Family.CHS_IN}
