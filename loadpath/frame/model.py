"""The input to the frame solver: nodes, beams, links, couplings, masses and load cases.

A beam's local x runs from its start to its end, y is `up` made perpendicular to x, and z = x cross y.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from loadpath.core.frame_terms import DOFS, RIGID, Theory, dof_vector
from loadpath.core.vectors import ORIGIN, Array, VectorLike
from loadpath.frame.shell_model import Shell, ShellConnection, ShellLoad


@dataclass(frozen=True)
class BeamSection:
    """The constants of a cross-section, in its principal axes y and z.

    Attributes:
        area: In mm^2. A bar needs nothing else.
        iy: The second moment of area about y, which resists deflection along z, in mm^4.
        iz: The second moment of area about z, which resists deflection along y, in mm^4.
        j: The St Venant torsion constant, in mm^4.
        shear_area_y: The area that carries shear along y, in mm^2. Infinite for no shear deformation.
        shear_area_z: The same along z.
        iw: The warping constant, in mm^6.
        angle: From the beam's local axes to the principal axes, in radians about x.
        centroid: Its (y, z) from the line between the beam's nodes, in mm.
        shear_centre: Its (y, z) from the same line, in mm.
        wagner: The monosymmetry integrals, in mm: of y r^2 over iz, and of z r^2 over iy, about the centroid.

    Example:
        >>> from loadpath.frame import BeamSection
        >>> flat = BeamSection(area=20 * 30, iy=30 * 20**3 / 12, iz=20 * 30**3 / 12, j=47_000)
        >>> flat.iz
        45000.0
    """

    area: float
    iy: float = 0.0
    iz: float = 0.0
    j: float = 0.0
    shear_area_y: float = math.inf
    shear_area_z: float = math.inf
    iw: float = 0.0
    angle: float = 0.0
    centroid: tuple[float, float] = (0.0, 0.0)
    shear_centre: tuple[float, float] = (0.0, 0.0)
    wagner: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Beam:
    """A straight, uniform beam or bar between two nodes. The solver divides it into as many elements as it needs.

    Attributes:
        name: Unique among the frame's beams.
        start: The name of the node where local x starts.
        end: The name of the node that local x points to.
        section: Its cross-section.
        modulus: Young's modulus, in MPa.
        shear_modulus: In MPa. A bar needs none.
        density: In t/mm^3.
        up: The global direction that local y is nearest to. By default Z, or X for a vertical beam.
        theory: "timoshenko", "euler-bernoulli" (no shear deformation) or "bar" (axial force only).
        start_releases: The local degrees of freedom that are free at the start, such as `["ry", "rz"]` for a
            pin. A mapping gives each a spring instead, in N/mm or N mm/rad.
        end_releases: The same at the end.
        run: A name shared by the beams that make up one member. Warping is continuous between them.
        added_mass: Mass that the beam carries beside its own, in t/mm.

    Example:
        >>> from loadpath.frame import Beam, BeamSection
        >>> tie = Beam("tie", "wall", "tip", BeamSection(area=78.5), modulus=200e3, theory="bar")
        >>> tie.modulus * tie.section.area
        15700000.0
    """

    name: str
    start: str
    end: str
    section: BeamSection
    modulus: float
    shear_modulus: float = 0.0
    density: float = 0.0
    up: VectorLike | None = None
    theory: Theory = "timoshenko"
    start_releases: Sequence[str] | Mapping[str, float] = ()
    end_releases: Sequence[str] | Mapping[str, float] = ()
    run: str | None = None
    added_mass: float = 0.0


@dataclass(frozen=True)
class Link:
    """Six springs at a node, which join it to another node or to the ground.

    Attributes:
        name: The name by which `Response.link_force` knows it.
        node: The node where the springs are.
        other: The node that they join it to, by a rigid arm. None for the ground.
        stiffness: Three in N/mm and three in N mm/rad, in the order of `DOFS`. Zero leaves a direction free, and
            `RIGID` holds it exactly.
        axes: A 3 x 3 array whose rows are the springs' directions. By default, the global axes.

    Example:
        >>> from loadpath.frame import DOFS, Link, RIGID
        >>> hinge = Link("hinge", "door", "post", stiffness=(RIGID, RIGID, RIGID, RIGID, RIGID, 0.0))
        >>> hinge.stiffness[DOFS.index("rz")]
        0.0
    """

    name: str
    node: str
    other: str | None
    stiffness: Sequence[float]
    axes: Array | None = None


@dataclass(frozen=True, eq=False)
class Coupling:
    """Beam ends that are cut from their nodes, and joined to them again by one set of coupled springs.

    A cut's extension is the displacement of the beam's end minus that of its node: three translations and then three
    rotations, in global axes. Its force is what the beam puts on the node. A bar passes on only its axial force.
    A release at the same end acts in series with the springs, and warping stays continuous along a run.

    Attributes:
        name: The name by which `Response.virtual_work` knows it.
        ends: For each of p cuts, the beam's name, and 0 for its start or 1 for its end.
        flexibility: (6 p, 6 p), symmetric and positive definite: the cuts' extensions per unit of their forces.
        lengths: If each cut's springs stand for a length of its beam: those lengths. An axial force then acts on the
            cut's shear and twist as it does on a beam's, in buckling and to second order.

    Example:
        >>> import numpy as np
        >>> from loadpath.frame import Coupling
        >>> weld = Coupling("weld", [("arm", 0)], np.diag([1e-6, 1e-6, 1e-6, 1e-9, 1e-9, 1e-9]))
        >>> weld.flexibility.shape
        (6, 6)
    """

    name: str
    ends: Sequence[tuple[str, int]]
    flexibility: Array
    lengths: Sequence[float] = ()


@dataclass(frozen=True, eq=False)
class Superelement:
    """An elastic body, condensed to some nodes.

    A port's extension is its displacement minus that which a rigid arm from the hub would give it: three translations
    and then three rotations, in global axes. Its force is what the port's node puts on the body.

    Attributes:
        name: The name by which `Response.virtual_work` knows it.
        hub: The name of the node that the ports' extensions are measured from.
        ports: The names of its p other nodes.
        flexibility: (6 p, 6 p), symmetric and positive definite: the ports' extensions per unit of their forces.

    Example:
        >>> import numpy as np
        >>> from loadpath.frame import Frame, LoadCase, NodalLoad, Superelement, analyse, support
        >>> bracket = Superelement("bracket", "wall", ["tip"], np.diag([1e-4, 1e-3, 2e-3, 1e-8, 1e-8, 1e-8]))
        >>> frame = Frame({"wall": (0, 0, 0), "tip": (100, 0, 0)}, [], [support("wall")], superelements=[bracket])
        >>> lift = LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])
        >>> analyse(frame, [lift])["lift"].displacement("tip")[2].round(6).item()
        -0.6
    """

    name: str
    hub: str
    ports: Sequence[str]
    flexibility: Array


@dataclass(frozen=True)
class Mass:
    """A point mass at a node.

    Attributes:
        node: The node's name.
        mass: In tonnes.
        inertia: Its 3 x 3 inertia tensor about the node, in global axes and t mm^2. By default, none.

    Example:
        >>> from loadpath.frame import Mass
        >>> motor = Mass("tip", mass=0.012)  # 12 kg
        >>> motor.inertia is None
        True
    """

    node: str
    mass: float
    inertia: Array | None = None


@dataclass(frozen=True)
class Frame:
    """A structure of beams, shells, springs, rigid bodies and point masses.

    Attributes:
        nodes: Each node's global coordinates in mm, by name.
        beams: Its beams and bars.
        links: Its supports, springs and joints. See `support`, `spring` and `Link`.
        ties: Pairs of nodes that are on one rigid body.
        masses: Its point masses.
        held: Degrees of freedom that are held at every node, such as `["uz", "rx", "ry"]` for a frame in the XY plane.
        rotary_inertia: Whether the beams' sections have rotary inertia in bending.
        couplings: Its flexible joints.
        shells: Its meshed sheets.
        shell_connections: What joins those to its nodes, to its beams, to each other and to the ground.
        superelements: Its elastic bodies.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> list(frame.nodes)
        ['root', 'tip']
    """

    nodes: Mapping[str, VectorLike]
    beams: Sequence[Beam]
    links: Sequence[Link] = ()
    ties: Sequence[tuple[str, str]] = ()
    masses: Sequence[Mass] = ()
    held: Sequence[str] = ()
    rotary_inertia: bool = True
    couplings: Sequence[Coupling] = ()
    shells: Sequence[Shell] = ()
    shell_connections: Sequence[ShellConnection] = ()
    superelements: Sequence[Superelement] = ()


@dataclass(frozen=True)
class NodalLoad:
    """A force and a moment at a node.

    Attributes:
        node: The node's name.
        force: In global axes and N.
        moment: In global axes and N mm.

    Example:
        >>> from loadpath.frame import NodalLoad
        >>> NodalLoad("tip", force=(0, 0, -300)).moment
        (0.0, 0.0, 0.0)
    """

    node: str
    force: VectorLike = ORIGIN
    moment: VectorLike = ORIGIN


@dataclass(frozen=True)
class LineLoad:
    """A uniform load along the whole of a beam.

    Attributes:
        beam: The beam's name.
        force: Per length of beam, in global axes and N/mm.
        offset: Where it acts, from the line between the beam's nodes, in global axes and mm.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LineLoad, LoadCase, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> shelf = LoadCase("shelf", [LineLoad("arm", force=(0, 0, -0.5))])
        >>> analyse(frame, [shelf])["shelf"].reaction("root")[2].round(6).item()
        500.0
    """

    beam: str
    force: VectorLike
    offset: VectorLike = ORIGIN


@dataclass(frozen=True)
class Settlement:
    """A movement of the ground under a support. A rigid support then gives way by about 1e-5 of what the frame does.

    Attributes:
        link: The name of a link to the ground.
        movement: In global axes and mm.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, Settlement, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root"), support("tip", ["uz"])])
        >>> sinks = LoadCase("sinks", [Settlement("support at tip", (0, 0, -1))])
        >>> analyse(frame, [sinks])["sinks"].reaction("tip")[2].round(2).item()  # 3 E I / L^3
        -300.0
    """

    link: str
    movement: VectorLike


@dataclass(frozen=True)
class FreeStrain:
    """The axial strain that a beam would take if nothing held it, as from heat.

    Attributes:
        beam: The beam's name.
        strain: Positive if it grows.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, FreeStrain, LoadCase, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root"), support("tip")])
        >>> warm = LoadCase("warm", [FreeStrain("arm", 1e-4)])
        >>> analyse(frame, [warm])["warm"].forces("arm", [0.5])[0, 0].round().item()  # E A strain
        -12000.0
    """

    beam: str
    strain: float


Load = NodalLoad | LineLoad | ShellLoad | Settlement | FreeStrain


@dataclass(frozen=True)
class LoadCase:
    """Loads that act together.

    Attributes:
        name: Unique among the cases of one analysis.
        loads: Its nodal loads, line loads, shell loads, settlements and free strains.
        gravity: The acceleration that acts on all the frame's mass, in global axes and mm/s^2.
        expansion: A free strain of the whole frame in every direction, its shells and rigid bodies included.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> weight = LoadCase("weight", gravity=(0, 0, -9810))
        >>> analyse(frame, [weight])["weight"].reaction("root")[2].round(1).item()
        46.2
    """

    name: str
    loads: Sequence[Load] = ()
    gravity: VectorLike = ORIGIN
    expansion: float = 0.0


def support(node: str, held: Iterable[str] = DOFS) -> Link:
    """A rigid support.

    Args:
        node: The node's name.
        held: The global degrees of freedom to hold, from `DOFS`. By default all six, which clamps the node.

    Returns:
        A link to the ground, named "support at" and the node's name.

    Raises:
        InputError: If a direction is not one of `DOFS`.

    Example:
        >>> from loadpath.frame import support
        >>> support("foot", held=["ux", "uy", "uz"]).stiffness
        (inf, inf, inf, 0.0, 0.0, 0.0)
    """
    return spring(node, **dict.fromkeys(held, RIGID))


def spring(node: str, **stiffness: float) -> Link:
    """An elastic support.

    Args:
        node: The node's name.
        **stiffness: By global degree of freedom: ux, uy and uz in N/mm, and rx, ry and rz in N mm/rad. Those left
            out are free.

    Returns:
        A link to the ground, named "support at" and the node's name.

    Raises:
        InputError: If a direction is not one of `DOFS`.

    Example:
        >>> from loadpath.frame import spring
        >>> spring("foot", uz=500.0).stiffness
        (0.0, 0.0, 500.0, 0.0, 0.0, 0.0)
    """
    return Link(f"support at {node}", node, None, dof_vector(stiffness))
