"""An input deck for CalculiX, for a second opinion.

It shares only the solids, loads and links with our own solution. Each weldment is fused by the CAD kernel and
meshed anew with ten-node tetrahedra, with no bonds and no stiffeners.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import netgen.meshing
import netgen.occ
import numpy as np
from scipy.spatial import KDTree

from loadpath.analysis.continuum.model import Action, Groove, Patch, PosedModel, SolidLink, SolidModel, rigid_arm
from loadpath.analysis.continuum.surfaces import GAP, area_of, quadrature
from loadpath.analysis.continuum.tetrahedra import read_brep
from loadpath.analysis.continuum.weldment import rigid_fit
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, Indices

FORMAT = 1
ELEMENT_SIZE = 2.5  # walls
NEIGHBOURS = 20  # nodes, between which a weld's spring is interpolated
RIGID_STIFFNESS = (1e10, 1e15)  # N/mm and N mm/rad, for a rigid link
SEAT_OFFSET = np.array([1000.0, 0.0, 0.0])  # mm, from a seat's fixed node to its moving one
SEAT_STIFFNESS = 1e8  # N/mm, when it is pressed
SEAT_SPRING_RANGE = 500.0  # mm: the range of a seat's spring
MIN_NODES = 8  # of a patch, so that its rotation is determined
C3D10_ORDER = [0, 2, 1, 3, 5, 7, 4, 6, 9, 8]  # Netgen's nodes of a tetrahedron, in CalculiX's order
EquationTerms = dict[tuple[int, int], float]  # by node and direction


class Deck:
    """The input deck for one pose.

    Each patch has two reference nodes, tied by equations to its mean translation and its mean rotation. Links, loads
    and probes act on those.
    """

    def __init__(self, model: SolidModel, groups: Indices, posed: PosedModel, fineness: float) -> None:
        self._model = model
        self._posed = posed
        self._points: list[Array] = []
        self._count = 0
        self._elements: dict[int, Indices] = {}
        self._references: dict[object, tuple[int, Array]] = {}
        self._equations: list[EquationTerms] = []
        self._springs: list[tuple[int, float]] = []
        for group in np.unique(groups):
            numbers = np.flatnonzero(groups == group).tolist()
            if model.parts[numbers[0]].kind != "rigid":
                self._mesh(numbers, fineness)
        self._mesh_points = np.concatenate(self._points)
        for groove in model.grooves:
            self._add_weld_metal(groove)
        for link in posed.links:
            for axis in np.flatnonzero(link.stiffness).tolist():
                self._springs.append(
                    (self._extension_node(link, axis), min(link.stiffness[axis], RIGID_STIFFNESS[axis // 3]))
                )
        # CalculiX takes a spring that only pushes between two nodes, so each gap gets a fixed one behind it.
        self._seats = [
            (self._add_nodes(seat.position[None] - SEAT_OFFSET), self._extension_node(seat, 2)) for seat in posed.seats
        ]

    def _extension_node(self, link: SolidLink, axis: int) -> int:
        """A node that moves along X as far as the link's ends move apart in one of its directions."""
        row = np.kron(np.eye(2), link.axes)[axis]
        gap = self._terms_along(link.patch, link.position, row)
        if link.other is not None:
            for key, value in self._terms_along(link.other, link.position, -row).items():
                gap[key] = gap.get(key, 0.0) + value
        node = self._add_nodes(link.position[None])
        self._equations.append({(node, 1): -1.0, **gap})
        return node

    def text(self, probes: Mapping[str, tuple[Patch, Array]]) -> str:
        """The deck. CalculiX will print the displacement of each probe's node in each step."""
        probed = {}
        for name, (patch, position) in probes.items():
            probed[name] = self._add_nodes(position[None])
            for axis in range(3):
                self._equations.append(
                    {(probed[name], axis + 1): -1.0, **self._terms_along(patch, position, np.eye(6)[axis])}
                )
        steps = [line for name in self._posed.loadings for line in self._step(name, bool(probed))]
        lines = [f"** loadpath deck, format {FORMAT}: mm, N, tonne. First order, one step for each load case."]
        lines += [f"** node {node}: {_comment_text(name)}" for name, node in probed.items()]
        lines += ["*NODE", *(_row(i, *point) for i, point in enumerate(np.concatenate(self._points).tolist(), start=1))]
        if probed:
            lines += ["*NSET, NSET=PROBES", *map(str, probed.values())]
        return "\n".join([*lines, *self._structure(), *steps, ""])

    def _add_nodes(self, points: Array) -> int:
        """Add nodes, and return the number of the first."""
        self._points.append(points)
        self._count += len(points)
        return self._count - len(points) + 1

    def _mesh(self, numbers: Sequence[int], fineness: float) -> None:
        """Fuse the parts of one weldment, and mesh them."""
        parts = [self._model.parts[number] for number in numbers]
        solids = [read_brep(part.brep).solids[0] for part in parts]
        for number, solid, part in zip(numbers, solids, parts, strict=True):
            solid.mat(str(number))
            solid.maxh = min(ELEMENT_SIZE * part.wall, part.size / 2) / fineness
        mesh = _tetrahedra(netgen.occ.Glue(solids), parts[0].name)
        placement = self._posed.placements[numbers[0]]
        elements = mesh.Elements3D().NumPy()
        points = np.array(mesh.Coordinates())
        nodes = elements["nodes"][:, C3D10_ORDER].astype(np.intp) - 1
        first = self._add_nodes(_straightened(points, nodes) @ placement.rotation.T + placement.shift)
        for index in np.unique(elements["index"]).tolist():
            self._elements[int(mesh.GetMaterial(index))] = first + nodes[elements["index"] == index]

    def _add_weld_metal(self, groove: Groove) -> None:
        """Springs a few walls apart stand for the weld metal."""
        member = self._model.parts[groove.member]
        placement = self._posed.placements[groove.member]
        points = groove.on_chord
        springs = groove.springs(member)
        cells = np.unique(np.floor(points / (2 * member.wall)), axis=0, return_inverse=True)[1].ravel()
        for rows in (cells == cell for cell in range(cells.max() + 1)):
            place = placement(np.average(points[rows], axis=0, weights=springs[rows]))
            gap = self._interpolation(groove.member, place)
            for near, share in self._interpolation(groove.chord, place).items():
                gap[near] = gap.get(near, 0.0) - share
            for axis in (1, 2, 3):
                node = self._add_nodes(place[None])
                self._equations.append({(node, 1): -1.0, **{(near, axis): share for near, share in gap.items()}})
                self._springs.append((node, float(springs[rows].sum())))

    def _interpolation(self, number: int, place: Array) -> dict[int, float]:
        """Weights on a part's nearest nodes that give any linear field exactly at the place."""
        nodes = np.unique(self._elements[number])
        arms = self._mesh_points[nodes - 1] - place
        nearest = np.argsort((arms**2).sum(axis=1))[:NEIGHBOURS]
        shares = np.linalg.pinv(np.insert(arms[nearest], 0, 1.0, axis=1))[0]
        return dict(zip(nodes[nearest].tolist(), shares.tolist(), strict=True))

    def _reference_nodes(self, patch: Patch) -> tuple[int, Array]:
        """The first of a patch's two reference nodes, and their position."""
        part = self._model.parts[patch.part]
        placement = self._posed.placements[patch.part]
        key = patch.region
        if key not in self._references and part.kind == "rigid":
            centre = placement(part.centre)
            self._references[key] = self._add_nodes(np.array([centre, centre])), centre
        elif key not in self._references:
            nodes, areas = self._nodes_of(patch)
            fit, centre = rigid_fit(self._mesh_points[nodes - 1], areas)
            first = self._add_nodes(np.array([centre, centre]))
            keys = [(node, axis) for axis in (1, 2, 3) for node in nodes.tolist()]
            for i, row in enumerate(fit):
                self._equations.append(
                    {(first + i // 3, i % 3 + 1): -1.0, **dict(zip(keys, row.tolist(), strict=True))}
                )
            self._references[key] = first, centre
        return self._references[key]

    def _nodes_of(self, patch: Patch) -> tuple[Indices, Array]:
        """A patch's nodes and their areas. Only mid-side nodes count: an even traction puts no load on the corners."""
        part = self._model.parts[patch.part]
        placement = self._posed.placements[patch.part]
        nodes = np.unique(self._elements[patch.part][:, 4:])
        home = placement.to_home(self._mesh_points[nodes - 1])
        face = patch.triangles
        if face is None:
            # What is spread over a plate's mid-surface goes on one of its faces.
            station = part.box[1, 2] if part.is_sheet else patch.station or 0.0
            face = part.skin[(np.abs(part.to_local(part.skin)[:, :, 2] - station) < GAP).all(axis=1)]
        if len(face):
            points, areas = quadrature(face, (area_of(face) / 5000) ** 0.5)
            tree = KDTree(home)
            shares = np.bincount(tree.query(points)[1], areas, len(nodes))
            if np.count_nonzero(shares) < MIN_NODES:
                return nodes[tree.query(areas @ points / areas.sum(), MIN_NODES)[1]], np.ones(MIN_NODES)
            return nodes[shares > 0], shares[shares > 0].astype(float)
        distances = np.abs(part.to_local(home)[:, 2] - (patch.station or 0.0))
        near = distances <= max(np.sort(distances)[:24].max(), part.wall)
        return nodes[near], np.ones(near.sum())

    def _terms_along(self, patch: Patch, position: Array, row: Array) -> EquationTerms:
        """`row` times the displacement of a point on the patch, in terms of its reference nodes."""
        first, centre = self._reference_nodes(patch)
        values = row @ rigid_arm(position - centre)
        return {(first + i // 3, i % 3 + 1): value for i, value in enumerate(values.tolist())}

    def _structure(self) -> Iterator[str]:
        """The lines for the elements, materials, springs, boundary conditions and equations."""
        count = 0
        for number, elements in self._elements.items():
            part = self._model.parts[number]
            yield from (f"** {_comment_text(part.name)}", f"*ELEMENT, TYPE=C3D10, ELSET=P{number}")
            yield from (_row(count + i, *nodes) for i, nodes in enumerate(elements.tolist(), start=1))
            yield from (f"*MATERIAL, NAME=M{number}", "*ELASTIC", _row(part.modulus, part.poisson), "*DENSITY")
            yield from (
                _row(float(part.mass[0, 0] / part.volume)),
                f"*SOLID SECTION, ELSET=P{number}, MATERIAL=M{number}",
            )
            count += len(elements)
        for i, (node, stiffness) in enumerate(self._springs, start=count + 1):
            yield from (
                f"*ELEMENT, TYPE=SPRING1, ELSET=S{i}",
                _row(i, node),
                f"*SPRING, ELSET=S{i}",
                "1",
                _row(float(stiffness)),
            )
        for i, nodes in enumerate(self._seats, start=count + len(self._springs) + 1):
            yield from (f"*ELEMENT, TYPE=SPRINGA, ELSET=S{i}", _row(i, *nodes), f"*SPRING, ELSET=S{i}, NONLINEAR", "")
            yield from (
                _row(-SEAT_STIFFNESS * SEAT_SPRING_RANGE, -SEAT_SPRING_RANGE),
                _row(0.0, 0.0),
                _row(0.0, SEAT_SPRING_RANGE),
            )
        yield from ("*BOUNDARY", *(_row(node, 2, 3) for node, _ in self._springs))
        for fixed, gap in self._seats:
            yield from (_row(fixed, 1, 3), _row(gap, 2, 3))
        for equation in self._equations:
            terms = [(*key, value) for key, value in equation.items() if abs(value) > 1e-14]
            yield from ("*EQUATION", str(len(terms)))
            for start in range(0, len(terms), 3):  # three to a line
                yield _row(*chain.from_iterable(terms[start : start + 3]))

    def _step(self, name: str, has_probes: bool) -> Iterator[str]:
        """The lines for one load case."""
        actions, gravity = self._posed.loadings[name]
        loads: EquationTerms = {}
        for number, part in enumerate(self._model.parts):
            if part.kind == "rigid":
                weight = np.concatenate([part.mass[0, 0] * gravity, np.zeros(3)])
                actions = [*actions, Action(Patch(number), self._posed.placements[number](part.centre), weight)]
        for patch, position, values in actions:
            for key, value in self._terms_along(patch, position, values).items():
                loads[key] = loads.get(key, 0.0) + value
        # Only NLGEOM makes CalculiX iterate, as seats need. Turning it off again keeps the step to first order.
        step = "*STEP, NLGEOM, NLGEOM=NO" if self._seats else "*STEP"
        yield from (f"** {_comment_text(name)}", step, "*STATIC", "*CLOAD, OP=NEW")
        yield from (_row(*key, value) for key, value in loads.items() if value)
        yield "*DLOAD, OP=NEW"
        if size := float(np.linalg.norm(gravity)):
            yield from (f"P{number}, GRAV, {_row(size, *(gravity / size).tolist())}" for number in self._elements)
        if has_probes:
            yield from ("*NODE PRINT, NSET=PROBES", "U")
        yield from ("*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def _tetrahedra(shape: Any, name: str) -> Any:
    for per_radius in (1.5, 2.5):
        with suppress(netgen.meshing.NgException):
            mesh = netgen.occ.OCCGeometry(shape).GenerateMesh(curvaturesafety=per_radius, grading=0.6, closeedgefac=0)
            if mesh.ne:
                mesh.SecondOrder()
                return mesh
    raise SolveError(f'the parts around "{name}" could not be meshed as one, so there is no deck for CalculiX.')


def _straightened(points: Array, elements: Indices) -> Array:
    """CalculiX refuses an element that curving has turned inside out, so its sides are straightened."""
    pairs = np.array([(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)])
    weights = np.concatenate([0.1382 + 0.4472 * np.eye(4), np.eye(4)])
    derivatives = np.zeros((len(weights), 10, 4))
    derivatives[:, range(4), range(4)] = 4 * weights - 1
    for ends in (pairs, pairs[:, ::-1]):
        derivatives[:, range(4, 10), ends[:, 0]] = 4 * weights[:, ends[:, 1]]
    derivatives = derivatives[:, :, 1:] - derivatives[:, :, :1]
    for _ in range(10):
        inverted = elements[(np.linalg.det(np.einsum("enk,pnj->epkj", points[elements], derivatives)) <= 0).any(axis=1)]
        if not len(inverted):
            break
        points[inverted[:, 4:]] = points[inverted[:, pairs]].mean(axis=2)
    return points


def _row(*values: float) -> str:
    """A line of data. CalculiX reads at most twenty characters of a number, and wants a point in a real one."""
    return ", ".join(f"{value:.11e}" if isinstance(value, float) else str(value) for value in values)


def _comment_text(name: str) -> str:
    return name.encode("unicode_escape").decode()[:120]
