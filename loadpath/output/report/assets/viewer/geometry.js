// Where the machine's points are in a pose, and how they move under load. Lengths are mm.

const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const minus = (a, b) => plus(a, b, -1);
const scaled = (a, times) => [a[0] * times, a[1] * times, a[2] * times];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const length = (a) => Math.sqrt(dot(a, a));
const unit = (a) => scaled(a, 1 / length(a));
const clamped = (value, low, high) => Math.min(Math.max(value, low), high);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const across = (direction) => unit(cross(Math.abs(direction[2]) < 0.9 ? [0, 0, 1] : [0, 1, 0], direction));

function unpacked({ kind, bytes }) {
  const text = atob(bytes);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  return new { f4: Float32Array, u2: Uint16Array, u4: Uint32Array }[kind](raw.buffer);
}

function rows(flat, width) {
  return Array.from({ length: flat.length / width }, (_, row) => Array.from(flat.subarray(row * width, (row + 1) * width)));
}

// Points are kept in flat arrays of x, y and z, as WebGL takes them.
const pointIn = (flat, index) => [flat[3 * index], flat[3 * index + 1], flat[3 * index + 2]];

function mapped(flat, change) {
  const changed = new Float32Array(flat.length);
  for (let index = 0; 3 * index < flat.length; index++) changed.set(change(pointIn(flat, index)), 3 * index);
  return changed;
}

const readingOf = (axis, pose) => (Object.hasOwn(pose, axis.name) ? pose[axis.name] : axis.home);

// A function that takes a point of the part from the home pose to where the axes' readings put it.
function placement(partName, axes, pose) {
  const moves = axes
    .map((axis) => ({ ...axis, by: readingOf(axis, pose) - axis.home }))
    .filter((axis) => axis.by !== 0 && axis.parts.includes(partName))
    .sort((a, b) => a.order - b.order);
  return (point) => moves.reduce(movedByAxis, point);
}

function movedByAxis(point, { direction, pivot, by }) {
  if (pivot === null) return plus(point, direction, by);
  const angle = (by * Math.PI) / 180;
  const sideways = cross(direction, minus(point, pivot));
  return plus(plus(point, sideways, Math.sin(angle)), cross(direction, sideways), 1 - Math.cos(angle));
}

// A mark at the place, and in the direction, that the pose gives it. `home` is that place before its part is moved.
function posedMark(mark, axes, pose) {
  const axisOf = (name) => axes.find((axis) => axis.name === name);
  const posed = { ...mark, home: mark.at };
  const path = mark.moves && axisOf(mark.moves);
  if (path) posed.home = plus(mark.at, path.direction, readingOf(path, pose) - path.home);
  posed.at = placement(mark.part, axes, pose)(posed.home);
  if (mark.aim) {
    const [heading, elevation = 0] = mark.aim.map((name) => (readingOf(axisOf(name), pose) * Math.PI) / 180);
    const level = Math.cos(elevation);
    posed.direction = scaled([level * Math.cos(heading), level * Math.sin(heading), Math.sin(elevation)], mark.direction[0]);
  }
  return posed;
}

const blend = (first, second, share) => first.map((value, dof) => value + share * (second[dof] - value));

// The nearest point of a plate's mid-surface, and the movement there, between the four round it in the plate's grid.
function onGrid(point, { origin, steps, divisions, row }, moved) {
  const [x, y] = steps.map((step, i) => clamped(dot(minus(point, origin), step) / dot(step, step), 0, divisions[i]));
  const [column, line] = [x, y].map((place, i) => Math.min(Math.floor(place), divisions[i] - 1));
  const [near, far] = [line, line + 1].map((i) => row + i * (divisions[0] + 1) + column).map((i) => blend(moved[i], moved[i + 1], x - column));
  return [plus(plus(origin, steps[0], x), steps[1], y), blend(near, far, y - line)];
}

// A point goes with the nearest section of its member, its plate or its rigid body. `moved` has rows of ux to rz.
function displacement(point, spine, place, moved) {
  let root = spine.origin;
  let dofs = moved[spine.row];
  if (spine.steps) [root, dofs] = onGrid(point, spine, moved);
  else if (spine.stations > 1) {
    const distance = clamped(dot(minus(point, root), spine.along), 0, spine.length);
    const station = (distance / spine.length) * (spine.stations - 1);
    const before = Math.min(Math.floor(station), spine.stations - 2);
    root = plus(root, spine.along, distance);
    dofs = blend(moved[spine.row + before], moved[spine.row + before + 1], station - before);
  }
  return plus(dofs, cross(dofs.slice(3), minus(place(point), place(root))));
}

function bounds(points) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (const i of [0, 1, 2]) {
      low[i] = Math.min(low[i], point[i]);
      high[i] = Math.max(high[i], point[i]);
    }
  }
  return [low, high];
}

const corners = (box) => box.flatMap(([x]) => box.flatMap(([, y]) => box.map(([, , z]) => [x, y, z])));
const middleOf = (points) => scaled(plus(...bounds(points)), 0.5);

// How far a point can go in a direction before it leaves a box: zero if it is outside.
function depthIn([low, high], point, direction) {
  if (point.some((value, i) => value < low[i] - 1e-3 || value > high[i] + 1e-3)) return 0;
  return Math.min(...direction.map((step, i) => (step ? Math.abs(((step > 0 ? high : low)[i] - point[i]) / step) : Infinity)));
}

// The convex hull of points { x, y }, by Andrew's monotone chain.
function hull(points) {
  const sorted = [...points].sort((a, b) => a.x - b.x || a.y - b.y);
  const turnsLeft = (a, b, c) => (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
  const half = (ordered) => {
    const chain = [];
    for (const point of ordered) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  return [...half(sorted), ...half(sorted.reverse())];
}
