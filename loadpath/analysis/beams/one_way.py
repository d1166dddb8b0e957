"""Contact with friction, and slack rods, as a small problem in the forces alone.

With all contacts shut the forces are r0, and gaps or slips u change them to r = r0 + S u. Each direction is given a
compliance c, with u = -c r: none while it is shut or sticks, and a great one while it is open. Any compliances give
forces that are in equilibrium, so whatever is left of a pull or of too much grip is a true measure of what is lacking.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from loadpath.core.vectors import Array

# Each of these is a multiple of the frame's own scale of stiffness.
ROUND_OFF = 1e-7  # a lower stiffness is that of a rigid movement
ROLLING = 1e-8  # what shares a sideways force between castors, or between feet that all slide
OPEN = 1e-10
GRIP_TOLERANCE = 0.005  # of a foot's friction
NEGLIGIBLE = 1e-7  # of all the forces
MAX_WEDGING = 0.5
STEPS_PER_CONTACT = 100


class OneWay(NamedTuple):
    """`normal` is the index of the force that cannot be negative, and `sideways` are those that friction limits."""

    normal: int
    sideways: tuple[int, ...] = ()
    friction: float = 0.0
    rolls: bool = False


class Settled(NamedTuple):
    """`let_go` are the directions that move. `shortfall` is the force (N) that the contacts cannot give."""

    forces: Array
    movements: Array
    let_go: list[int]
    shortfall: float


def cleaned(stiffness: Array, scale: float) -> Array:
    """S, symmetric and with no stiffness at all in its rigid movements."""
    values, vectors = np.linalg.eigh((stiffness + stiffness.T) / 2)
    return np.asarray(vectors * np.where(values > ROUND_OFF * scale, values, 0.0) @ vectors.T)


def settle(stiffness: Array, shut: Array, contacts: Sequence[OneWay], scale: float) -> Settled:
    """Mend the contact that is most at fault, one at a time, until none is."""
    rolling = 1 / (ROLLING * scale)
    compliance = np.zeros(len(shut))
    for contact in contacts:
        compliance[list(contact.sideways)] = rolling * contact.rolls
    negligible = NEGLIGIBLE * np.abs(shut).sum()
    for _ in range(STEPS_PER_CONTACT * len(contacts)):
        inverse = np.linalg.inv(np.eye(len(shut)) + stiffness * compliance)
        forces = inverse @ shut
        if misplaced := _first_misplaced(contacts, forces, compliance, negligible):
            # A foot opens and shuts without friction, whose grip could otherwise wedge it in neither state.
            sideways = list(misplaced.sideways)
            opens = not compliance[misplaced.normal] and (compliance[sideways] >= rolling).all()
            compliance[misplaced.normal] = opens / (OPEN * scale)
            compliance[sideways] = 1 / (OPEN * scale) if opens else rolling
        elif not _mend_grip(contacts, forces, compliance, inverse @ stiffness, rolling, negligible):
            break
    final = np.linalg.solve(np.eye(len(shut)) + stiffness * compliance, shut).astype(float)
    return Settled(final, -compliance * final, np.flatnonzero(compliance).tolist(), _shortfall(contacts, final))


def _first_misplaced(contacts: Sequence[OneWay], forces: Array, compliance: Array, negligible: float) -> OneWay | None:
    """One that is shut and pulls, or is open and overlaps. Always taking the first is Murty's rule, which ends."""
    for contact in contacts:
        force = forces[contact.normal]
        if force > 0 if compliance[contact.normal] else force < -negligible:
            return contact
    return None


def _mend_grip(
    contacts: Sequence[OneWay], forces: Array, compliance: Array, seen: Array, rolling: float, negligible: float
) -> bool:
    """A step of Newton's method for the foot whose grip is furthest from its friction. False if none needs one."""
    worst = negligible
    change = None
    for contact in contacts:
        rows = list(contact.sideways)
        if not rows or contact.rolls or compliance[contact.normal]:
            continue
        grip = float(np.hypot(*forces[rows]))
        limit = contact.friction * max(forces[contact.normal], negligible)
        now = compliance[rows[0]]
        may_change = now < rolling if grip > limit else now > 0
        if may_change and abs(grip - limit) > max(worst, GRIP_TOLERANCE * limit):
            worst = abs(grip - limit)
            way = forces[rows] / (grip or 1.0)
            resistance = max(float(way @ seen[np.ix_(rows, rows)] @ way), 1 / rolling)
            # The foot's own grip presses it down or lifts it.
            wedging = min(contact.friction * float(seen[contact.normal, rows] @ way) / resistance, MAX_WEDGING)
            target = max((limit - wedging * grip) / (1 - wedging), negligible)
            change = rows, min(max(now + (grip / target - 1) / resistance, 0.0), rolling)
    if change is not None:
        compliance[change[0]] = change[1]
    return change is not None


def _shortfall(contacts: Sequence[OneWay], forces: Array) -> float:
    """Every pull, and all the grip past the friction. Castors share theirs, and so do slings."""
    lacking = 0.0
    of_rollers = 0.0
    for contact in contacts:
        push = float(forces[contact.normal])
        lacking += max(-push, 0.0)
        limit = (1 + 2 * GRIP_TOLERANCE) * contact.friction * max(push, 0.0)
        excess = float(np.linalg.norm(forces[list(contact.sideways)])) - limit
        if contact.rolls:
            of_rollers += excess
        else:
            lacking += max(excess, 0.0)
    return lacking + max(of_rollers, 0.0)


def without_mechanism(stiffness: Array, wanted: Sequence[int], weights: Sequence[float], scale: float) -> list[int]:
    """The `wanted` directions, less the fewest that hold the frame: those with the greatest weights and levers."""
    if not wanted:
        return []
    values, vectors = np.linalg.eigh(stiffness[np.ix_(wanted, wanted)])
    rigid = vectors[:, values < 10 * ROUND_OFF * scale]
    held = qr(rigid.T * weights, mode="r", pivoting=True)[1][: rigid.shape[1]] if rigid.size else ()
    return [row for index, row in enumerate(wanted) if index not in held]
