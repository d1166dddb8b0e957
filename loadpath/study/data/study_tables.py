"""The top level of a study, and the tables that apply to a frame and to an assembly script alike."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from loadpath.core.costing import MAX_QUANTITY, batch_size
from loadpath.core.errors import InputError, at_key, key_context
from loadpath.core.unit_systems import unit_system
from loadpath.design.records import CODES
from loadpath.design.vibrating import DEFAULT_DAMPING, damping_ratio
from loadpath.stock.thicknesses import is_plate_family
from loadpath.study.data.axis_tables import AxisTable
from loadpath.study.data.bracing_tables import BracingTable
from loadpath.study.data.chatter_tables import ChatterTable
from loadpath.study.data.family_tables import FamilyTable
from loadpath.study.data.fatigue_tables import FatigueTable
from loadpath.study.data.frame_tables import MemberTable
from loadpath.study.data.load_tables import CaseNames, DeflectionTable, LoadTable, MassTable, TippingTable
from loadpath.study.data.places import entries
from loadpath.study.data.plate_tables import FlatPlateTable
from loadpath.study.data.robust_tables import RobustEntry
from loadpath.study.data.shaft_tables import ShaftTable
from loadpath.study.data.support_tables import Support
from loadpath.study.data.sweep_tables import SweepSettings
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    Pair,
    QuantityField,
    Setting,
    Switch,
    Text,
    Triple,
    WholeNumber,
    also_described_as,
    checked_by,
    checked_first,
    described_as,
    keyword,
    two_values,
)
from loadpath.study.data.vibration_tables import VibrationTable

FORMAT = 1
COLUMN_METHODS = ("johnson", "tetmajer")


def _may_be_none() -> Any:
    return optional('For a section: "none" is one of its values, and its members are then left out.', default=False)


class RangeTable(Table):
    """A variable that is a number between two bounds."""

    also_suggested: ClassVar[tuple[str, ...]] = ("choices", "stock")

    min: QuantityField = required("The least value.")
    max: QuantityField = required("The greatest value.")
    step: QuantityField | None = optional("The step from min upwards; left out, the variable is continuous.")
    start: QuantityField | None = optional("The value in the baseline design; by default the middle.")


class ChoicesTable(Table):
    """A variable that is one of a list."""

    choices: Annotated[tuple[Setting, ...], also_described_as({"minItems": 1})] = required(
        "Numbers, quantities, sections, materials or other names."
    )
    start: Setting | None = optional("The value in the baseline design; by default the first.")
    optional: Switch = _may_be_none()


BOUNDS_ADVICE = "give the least and the greatest size, such as [20, 60]."
Bounds = Annotated[Pair, two_values(BOUNDS_ADVICE)]


class StockSizesTable(Table):
    """A variable that is any stock size of some families."""

    stock: Annotated[Text | tuple[Text, ...], BY_FORM] = required(
        'A family, such as "SHS" or "PLATE", or a list of them.'
    )
    start: QuantityField | None = optional("The size in the baseline design; by default the middle one.")
    width: Bounds | None = optional("The least and the greatest width.", "length")
    depth: Bounds | None = optional("The least and the greatest depth.", "length")
    wall: Bounds | None = optional("The least and the greatest wall thickness.", "length")
    thickness: Bounds | None = optional("The least and the greatest thickness of plate or sheet.", "length")
    optional: Switch = _may_be_none()

    def check_keys(self) -> None:
        plates = [is_plate_family(family) for family in self.families]
        if any(plates) and not all(plates):
            raise InputError("a variable is either a section or a thickness of plate, not both.", key_path=("stock",))
        if self.is_plate:
            self.refuse(("width", "depth", "wall"), "is for sections. Plate takes thickness")
            return
        self.refuse(("thickness",), 'is for stock = "PLATE". A section takes wall')
        if not isinstance(self.start, str | None):
            with key_context("start"):
                raise InputError(f'{self.start!r} is not a section name. Write one such as "RHS 80x40x2".')

    @property
    def is_plate(self) -> bool:
        return any(map(is_plate_family, self.families))

    @property
    def families(self) -> tuple[str, ...]:
        return (self.stock,) if isinstance(self.stock, str) else self.stock


def _refuse_fixed_value(given: object) -> object:
    if not isinstance(given, Mapping):
        raise InputError("give it min and max, choices or stock. A fixed value goes under [parameters].")
    return given


VariableTable = Annotated[StockSizesTable | ChoicesTable | RangeTable, BY_FORM, checked_first(_refuse_fixed_value)]


class MaterialTable(Table):
    """An isotropic material of the study's own."""

    modulus: QuantityField = required("Young's modulus.", "stress")
    poisson: QuantityField = required("Poisson's ratio.", "number")
    density: QuantityField = required("The density.", "density")
    yield_: QuantityField = required("The yield strength.", "stress")
    ultimate: QuantityField | None = optional("The ultimate tensile strength.", "stress")
    tetmajer: Pair = optional("a and b of the column line a - b * slenderness.", "stress", default=())
    welded_yield: QuantityField | None = optional("The yield strength beside a weld.", "stress")
    welded_ultimate: QuantityField | None = optional("The ultimate strength beside a weld.", "stress")
    compressive: QuantityField | None = optional(
        "Only for a brittle metal, which is then judged on its principal stress: its yield strength in compression.",
        "stress",
    )
    expansion: QuantityField | None = optional("The coefficient of thermal expansion, for each K.", "number")
    welding: Annotated[Text, also_described_as({"enum": ["preheat", "unweldable"]})] | None = optional(
        "Whether it needs preheating for a weld, or cannot be welded."
    )

    def check_keys(self) -> None:
        if len(self.tetmajer) not in (0, 2):
            raise InputError(
                "tetmajer needs two stresses, a and b, of the line a - b * slenderness.", key_path=("tetmajer",)
            )


class StockFileTable(Table):
    """A list of what a supplier carries."""

    file: Text = required("A CSV or .xlsx file of sizes, with or without prices.")
    mode: Annotated[str, keyword("mode", ("replace", "extend"))] = optional(
        "Whether its sizes replace the bundled ones of their families, or are added to them.", default="replace"
    )


class RatesTable(Table):
    """What the shop charges for its work, in the currency of the prices. What has no rate is named, and not counted."""

    cut: QuantityField | None = optional("For each saw cut or cope.")
    weld: QuantityField | None = optional('For a metre of weld (an inch with units = "in"), or as "4 per ft".')
    plate_cut: QuantityField | None = optional(
        'For a metre of edge cut in plate (an inch with units = "in"), or as "1 per ft".'
    )
    hole: QuantityField | None = optional("For each hole that a joint needs, drilled or tapped.")
    fastener: QuantityField | None = optional("For each screw, nut, washer, pin or anchor.")
    size: QuantityField | None = optional("For ordering and setting up each size of bar, once in a batch.")
    bought: Mapping[str, QuantityField] = optional(
        "The price of each bought part or piece of hardware, by its name or its designation.", default={}
    )


class LimitsTable(Table):
    """The limits on the whole machine. They replace those that an assembly script sets."""

    frame_keys: ClassVar[tuple[str, ...]] = ("deflection", "vibration", "tipping", "chatter")

    safety_factor: QuantityField | None = optional(
        "The von Mises stress is held to the yield strength over this.", "number"
    )
    ultimate_factor: QuantityField | None = optional("The stress is held to the ultimate strength over this.", "number")
    buckling_factor: QuantityField | None = optional(
        "The factor on buckling of the frame, columns and walls.", "number"
    )
    min_frequency: QuantityField | None = optional("The least first natural frequency.", "frequency")
    frequency_gap: QuantityField | None = optional(
        "The least distance of every mode from every running speed, as a share of that speed.", "number"
    )
    max_wall_ratio: QuantityField | None = optional("The greatest width, or diameter, over wall thickness.", "number")
    max_sizes: QuantityField | None = optional("The most sizes of stock that one machine's members use.", "number")
    max_mass: QuantityField | None = optional("The most that the machine may weigh, without payloads.", "mass")
    max_cost: QuantityField | None = optional("The most that one machine may cost. It needs prices.", "number")
    require: Annotated[tuple[Text, ...] | Text, BY_FORM] = optional(
        'Relations between variables, such as "brace.width <= post.width". A search builds no design that breaks one.',
        default=(),
    )
    column_method: Annotated[Text, also_described_as({"enum": list(COLUMN_METHODS)})] | None = optional(
        "The formula for stocky columns."
    )
    flush_joints: Switch | None = optional("Fail a narrow member on a thin face that has no face plate.")
    flexible_faces: Switch | None = optional("Has no effect: joints are flexible unless rigid_joints is set.")
    rigid_joints: Switch | None = optional("Take welded joints as rigid points, as a textbook does, for comparison.")
    code: Annotated[Text, also_described_as({"examples": list(CODES)})] | None = optional(
        'The design code that steel members are checked to: "AISC 360 LRFD" or "EN 1993".'
    )
    strength_cases: CaseNames | None = optional("The factored combinations that the code checks; by default, all.")
    gamma_m0: QuantityField | None = optional("EN 1993's partial factor for cross-sections; by default 1.", "number")
    gamma_m1: QuantityField | None = optional("EN 1993's partial factor for buckling; by default 1.", "number")
    gamma_m2: QuantityField | None = optional("EN 1993's partial factor for rupture; by default 1.25.", "number")
    hot_finished: Switch | None = optional("For EN 1993: tube is hot-finished, and not cold-formed.")
    wheel_spacing: QuantityField | None = optional(
        "Between the two pairs of wheels of a load that runs under a flange; by default there is one pair.", "length"
    )
    deflection: Annotated[tuple[DeflectionTable, ...] | DeflectionTable, BY_FORM] = optional(
        "Limits on deflection.", default=()
    )
    fatigue: Annotated[tuple[FatigueTable, ...] | FatigueTable, BY_FORM] = optional(
        "The blocks of the machine's duty, for the checks of fatigue.", default=()
    )
    vibration: Annotated[tuple[VibrationTable, ...] | VibrationTable, BY_FORM] = optional(
        "Limits on the vibration under harmonic and sudden loads.", default=()
    )
    tipping: TippingTable | None = optional("A limit on tipping over.")
    chatter: Annotated[tuple[ChatterTable, ...] | ChatterTable, BY_FORM] = optional(
        "Milling cuts whose stability is charted, and may be limited.", default=()
    )


class ObjectiveTable(Table):
    """The check, figure or variable that a search makes as great or as small as it can."""

    maximize: Text | None = optional("The name of what is to be greatest, such as a load or the frequency.")
    minimize: Text | None = optional("The name of what is to be least.")

    @classmethod
    def respelt(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        spellings = {"maximise": "maximize", "minimise": "minimize"}
        if len(given) == 1:
            given = {spellings.get(key.lower(), key): name for key, name in given.items()}
        return super().respelt(given)

    def check_keys(self) -> None:
        self.one_of("maximize", "minimize")


class SearchTable(Table):
    """What `loadpath optimize` does unless its options say otherwise."""

    trials: Annotated[WholeNumber, also_described_as({"minimum": 1})] | None = optional(
        "The most designs that the search tries."
    )
    seed: Annotated[WholeNumber, also_described_as({"minimum": 0})] = optional(
        "The seed of its random numbers.", default=0
    )
    objective: Annotated[Text | ObjectiveTable, BY_FORM] = optional(
        'What it minimises: "mass", "cost", or the name of a check, a figure or a variable. Or { maximize = NAME }.',
        default="mass",
    )
    counts: Annotated[str, keyword("choice of parts", ("all", "made"))] = optional(
        "The parts whose mass or cost is minimised: all, or only those that are made and not bought.", default="all"
    )

    @property
    def objective_name(self) -> str:
        given = self.objective
        return given if isinstance(given, str) else given.maximize or given.minimize or ""

    @property
    def maximizes(self) -> bool:
        return not isinstance(self.objective, str) and "maximize" in self.objective


class StudyData(Table):
    """A study: a machine, its variables and its limits.

    Example:
        >>> from loadpath.study.data import StudyData
        >>> data = StudyData.read({"format": 1, "assembly": "jib.py", "limits": {"safety_factor": 2}})
        >>> safer = data.changed(("limits", "safety_factor"), 3)
        >>> data.limits.safety_factor, safer.limits.safety_factor
        (2, 3)
    """

    frame_keys: ClassVar[tuple[str, ...]] = (
        "nodes", "members", "plates", "supports", "loads", "masses", "combinations", "self_weight", "mitre",
        "defaults", "axes", "bracing",
    )  # fmt: skip

    format: Annotated[Any, described_as({"const": FORMAT})] = required("The version of the file format.")
    name: Text | None = optional("The name of the design and of its folder in exports/; by default the file's.")
    units: Annotated[str, checked_by(lambda name: unit_system(name).value, {"enum": ["mm", "in"]})] = optional(
        'With "in", bare numbers are in, lbf, lb and ksi, and so are the results that people read.', default="mm"
    )
    assembly: Text | None = optional("script.py:function. Left out if the study describes a frame itself.")
    self_weight: Switch = optional("Whether the frame's own weight loads it. Masses weigh either way.", default=True)
    mitre: Switch = optional("Mitre a corner of two like members. If false, one butts on the other.", default=True)
    damping: QuantityField | None = optional(
        f"The ratio of critical damping of every mode. Left out, {DEFAULT_DAMPING:g} is assumed.", "number"
    )
    variables: Mapping[str, VariableTable] = optional(
        "What the search may change. The start values are the baseline design.", default={}
    )
    parameters: Mapping[str, Setting] = optional("Fixed values, which --set can change.", default={})
    materials: Mapping[str, MaterialTable] = optional("Your own materials, by name.", default={})
    stock: Annotated[tuple[StockFileTable, ...] | StockFileTable, BY_FORM] = optional(
        "Files of what your suppliers carry.", default=()
    )
    prices: Mapping[str, QuantityField] = optional(
        'The price per kg (per lb with units = "in"), by material, of parts that no stock file prices.', default={}
    )
    rates: RatesTable = optional(
        "The rates for work, and the prices of bought parts.", default=RatesTable.model_construct()
    )
    quantity: Annotated[WholeNumber, also_described_as({"minimum": 1, "maximum": MAX_QUANTITY})] | None = optional(
        "How many machines are built. The cut list, the bars, the bill of materials and the cost are for so many."
    )
    nodes: Mapping[str, Triple] = optional("Points by name, as X, Y and Z. Z is up.", "length", default={})
    defaults: MemberTable = optional(
        "Keys for every member that does not give them.", default=MemberTable.model_construct()
    )
    members: tuple[MemberTable, ...] = optional("The members of the frame.", default=())
    plates: tuple[FlatPlateTable, ...] = optional("Plates on members' ends, and flat sheets.", default=())
    axes: tuple[AxisTable, ...] = optional("Carriages that travel on rails.", default=())
    bracing: BracingTable | None = optional("Lets a search propose braces itself.")
    supports: Mapping[str, Support] = optional(
        'By node: "fixed", "pinned", "floor", "castor", "sling", a list of held directions, a stiffness for each '
        "direction, or a table that says where it is and what it holds.",
        default={},
    )
    loads: tuple[LoadTable, ...] = optional("The loads on the frame.", default=())
    masses: tuple[MassTable, ...] = optional("The masses that the frame carries.", default=())
    combinations: Mapping[str, Mapping[str, QuantityField]] = optional(
        "By name: the load cases that act together, each with its factor.", default={}
    )
    shafts: tuple[ShaftTable, ...] = optional("Stepped shafts, each from what is seated on it.", default=())
    limits: LimitsTable = optional("The limits that the design must keep.", default=LimitsTable.model_construct())
    search: SearchTable = optional("The settings of the search.", default=SearchTable.model_construct())
    robust: Mapping[str, RobustEntry] = optional(
        'By name, as in a sweep: the range over which a design must pass, as [min, max] or { within = "5 %" }.',
        default={},
    )
    family: FamilyTable | None = optional("Several sizes of the machine, and the variables that they share.")
    sweep: SweepSettings = optional("The settings of a sweep.", default=SweepSettings.model_construct())

    @classmethod
    def respelt(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        # The format comes first, since a newer one may have keys that are unknown here.
        with at_key("format"):
            _check_format(next((value for key, value in given.items() if key.lower() == "format"), None))
        return super().respelt(given)

    def check_keys(self) -> None:
        if self.quantity is not None:
            with at_key("quantity"):
                batch_size(self.quantity)
        if self.damping is not None:
            with at_key("damping"):
                damping_ratio(self.damping)
        if self.assembly is not None:
            because = "is for a frame that the study describes itself, but this one names an assembly script"
            self.refuse(self.frame_keys, because)
            with at_key("limits"):
                self.limits.refuse(self.limits.frame_keys, because)
            self.refuse(("shafts",), "does not go with an assembly script. Call add_drive_shaft() in the script")
        elif self.shafts:
            because = (
                "is for a frame, and a study holds either a frame or shafts. Give the frame a study of its own, with "
                "the bearings' reactions as its loads, or join the two in a script with add_drive_shaft()"
            )
            self.refuse([key for key in self.frame_keys if key != "self_weight"], because)
            with at_key("limits"):
                self.limits.refuse(self.limits.frame_keys, "is for a frame. A shaft takes max_deflection and max_slope")
                self.limits.refuse(("fatigue",), "is for a frame. A shaft is always checked for an endless life")
        elif "nodes" not in self and "members" not in self and "plates" not in self:
            raise InputError(
                'it describes no machine. Add [nodes] and [[members]], or assembly = "script.py:build".',
                key_path=("assembly",),
            )
        elif not self.plates and "members" not in self:
            raise InputError('the key "members" is missing.', key_path=("members",))
        if self.bracing is not None and not self.members:
            raise InputError("bracing: braces end on members, and there are none.", key_path=("bracing",))
        with key_context("defaults"):
            self.defaults.refuse(("name",), "is each member's own")
        for place, member in entries(self.members, "members"):
            for key in member.needed_keys:
                if member[key] is None and self.defaults[key] is None:
                    with place.context():
                        raise InputError(f'the key "{key}" is missing.', key_path=(key,))


def _check_format(version: object) -> None:
    if version is None:
        raise InputError(f"it does not say its format. Start it with the line: format = {FORMAT}")
    if isinstance(version, str):
        raise InputError(
            f'its format is the text "{version}", not a number. Write it without quotes: format = {FORMAT}'
        )
    if version != FORMAT or isinstance(version, bool):
        raise InputError(
            f"its format is {version!r}, but this loadpath reads format {FORMAT}. A newer one may read it."
        )
