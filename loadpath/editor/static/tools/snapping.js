// What the pointer means: a point of the frame, a place on a member or a plate, or a round distance along an axis.
// A snap has its position `at`, a `place` as drawing/frame_edit.py takes it, and a `text` for the user.

import { memberOfPart, plateOfPart, sketch, viewer } from "../picture.js";
import { unitOf } from "../state.js";
import { AXES, between, distance, isSamePlace, minus, plus } from "../vectors.js";

const REACH = 10; // pixels
export const AXIS_COLOURS = ["#c0392b", "#1e8449", "#1f5fa8"];
export const snapSettings = { step: null }; // in the study's unit

export const defaultStep = () => (unitOf("length")[0] === "in" ? 1 : 50);
const step = () => (snapSettings.step ?? defaultStep()) * unitOf("length")[1];
const rounded = (length) => Math.round(length / step()) * step();
export const inUnits = (length) => Number((length / unitOf("length")[1]).toFixed(4));
export const lengthText = (length) => `${Number(inUnits(length).toFixed(2))} ${unitOf("length")[0]}`;

function gap(point, event) {
  const { clientX, clientY } = viewer.project(point);
  return Math.hypot(clientX - event.clientX, clientY - event.clientY);
}

function pixelsApart(a, b) {
  return gap(a, viewer.project(b));
}

const least = (items, measure) => items.map((item) => [measure(item), item]).sort((a, b) => a[0] - b[0])[0]?.[1];

// The point moved along an axis to be level with one of the frame's, if one is near. Otherwise to a whole step.
function levelled(point, axis, origin) {
  const at = (value) => point.with(axis, value);
  const levels = [0, ...sketch().points.map((other) => other.at[axis])];
  const level = least(levels, (value) => Math.abs(value - point[axis]));
  return pixelsApart(at(level), point) < REACH ? at(level) : at(origin + rounded(point[axis] - origin));
}

export function snapToPoint(hit) {
  const point = sketch().points.find(({ name }) => name === hit.marker);
  return point && { at: point.at, place: { point: point.name }, text: point.name, point };
}

export function snapToMember(hit, event, start) {
  const under = hit.part === null ? undefined : memberOfPart(hit.part);
  if (under && !under.ends) return { at: hit.onAxis, place: { member: under.name, share: hit.distance / under.length }, text: under.name, member: under };
  const shareOf = ({ ends: [from, to] }) => {
    const direction = minus(to, from);
    const offset = minus(viewer.onLine(event.clientX, event.clientY, from, direction), from);
    return Math.min(Math.max(offset.reduce((sum, value, i) => sum + value * direction[i], 0) / distance(from, to) ** 2 || 0, 0), 1);
  };
  const gapTo = (member) => gap(between(...member.ends, shareOf(member)), event);
  const member = under ?? least(sketch().members.filter(({ ends }) => ends), gapTo);
  if (!member || (!under && gapTo(member) > REACH)) return undefined;

  const [from, to] = member.ends;
  const pointed = shareOf(member);
  const squareTo = (point) => [0, 1, 2].map((axis) => (point[axis] - from[axis]) / (to[axis] - from[axis])).filter((share) => share > 0 && share < 1);
  const isNear = (share) => pixelsApart(between(from, to, share), between(from, to, pointed)) < REACH;
  const special = [...(start ? squareTo(start) : []), 0.5].find(isNear);
  const share = special ?? Math.min(rounded(pointed * member.length) / member.length, 1);
  const text = share === 0.5 ? `middle of ${member.name}` : `${member.name}, at ${lengthText(share * member.length)}`;
  return { at: between(from, to, share), place: { member: member.name, share }, text, member };
}

export function snapToPlate(hit) {
  const plate = hit.part === null ? undefined : plateOfPart(hit.part);
  if (!plate) return undefined;
  // A sheet that is square to an axis is met on its mid-surface, at whole steps.
  const isFlat = (axis) => plate.corners.every((corner) => Math.abs(corner[axis] - plate.corners[0][axis]) < 0.01);
  const at = hit.point.map((value, axis) => (plate.corners.length && isFlat(axis) ? plate.corners[0][axis] : rounded(value)));
  return { at, place: { plate: plate.name, at }, text: plate.name, plate };
}

// Along whichever of X, Y and Z runs nearest to the pointer.
export function snapToAxis(event, start) {
  const on = (axis) => viewer.onLine(event.clientX, event.clientY, start, AXES[axis]);
  const axis = least([0, 1, 2].filter((i) => Math.abs(viewer.direction[i]) < 0.98), (i) => gap(on(i), event));
  const at = levelled(on(axis), axis, start[axis]);
  return { at, axis, towards: plus(start, AXES[axis], Math.sign(on(axis)[axis] - start[axis]) || 1), place: { at }, text: "" };
}

// On the floor, or in a view from the front or the side, on the upright plane through the origin.
function snapToPlane(event) {
  const normal = Math.abs(viewer.direction[2]) > 0.15 ? 2 : least([0, 1], (axis) => -Math.abs(viewer.direction[axis]));
  let at = viewer.onPlane(event.clientX, event.clientY, [0, 0, 0], AXES[normal]).with(normal, 0);
  for (const axis of [0, 1, 2]) at = levelled(at, axis, 0);
  return { at, place: { at }, text: at.map(inUnits).join(", ") };
}

// For drawing. `start` is the position that a line is being drawn from, if any.
export function snap(hit, event, start) {
  const found = snapToPoint(hit) ?? snapToMember(hit, event, start);
  const isOnTheWayOut = start && found && (isSamePlace(found.at, start) || (found.member?.ends ?? []).some((end) => isSamePlace(end, start)));
  if (found && !isOnTheWayOut) return found;
  return start ? snapToAxis(event, start) : snapToPlane(event);
}
