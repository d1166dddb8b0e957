// Where the machine's points are in a pose, and how they move under load. Lengths are mm.
"use strict";

const geometry = (() => {
  const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
  const minus = (a, b) => plus(a, b, -1);
  const scaled = (a, times) => plus([0, 0, 0], a, times);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const length = (a) => Math.sqrt(dot(a, a));
  const unit = (a) => scaled(a, 1 / length(a));

  function unpacked({ kind, bytes }) {
    const raw = Uint8Array.from(atob(bytes), (character) => character.charCodeAt(0));
    return new { f4: Float32Array, u2: Uint16Array, u4: Uint32Array }[kind](raw.buffer);
  }

  function rows(packed, width) {
    const flat = unpacked(packed);
    return Array.from({ length: flat.length / width }, (_, row) => Array.from(flat.subarray(row * width, (row + 1) * width)));
  }

  // A function that takes a point of the part from the home pose to where the axes' readings put it.
  function placement(partName, axes, readings) {
    const moves = axes
      .map((axis, index) => ({ ...axis, by: readings[index] - axis.home }))
      .filter((axis) => axis.by !== 0 && axis.parts.includes(partName))
      .sort((a, b) => a.order - b.order);
    return (point) => moves.reduce(movedByAxis, point);
  }

  // A load's mark at the place on its part, and in the direction, that the readings give it.
  function posedMark(mark, axes, readings) {
    const indexOf = (name) => axes.findIndex((axis) => axis.name === name);
    const posed = { ...mark };
    if (mark.moves) {
      const index = indexOf(mark.moves);
      posed.at = plus(mark.at, axes[index].direction, readings[index] - axes[index].home);
    }
    if (mark.aim) {
      const [heading, elevation = 0] = mark.aim.map((name) => (readings[indexOf(name)] * Math.PI) / 180);
      const level = Math.cos(elevation);
      posed.direction = scaled([level * Math.cos(heading), level * Math.sin(heading), Math.sin(elevation)], mark.direction[0]);
    }
    return posed;
  }

  function movedByAxis(point, { direction, pivot, by }) {
    if (pivot === null) return plus(point, direction, by);
    const angle = (by * Math.PI) / 180;
    const across = cross(direction, minus(point, pivot));
    return plus(plus(point, across, Math.sin(angle)), cross(direction, across), 1 - Math.cos(angle));
  }

  const blend = (first, second, share) => first.map((value, dof) => value + share * (second[dof] - value));

  // The nearest point of a plate's mid-surface, and the movement there, between the four round it in the plate's grid.
  function onGrid(point, { origin, steps, divisions, row }, moved) {
    const [x, y] = steps.map((step, i) => Math.min(Math.max(dot(minus(point, origin), step) / dot(step, step), 0), divisions[i]));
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
      const distance = Math.min(Math.max(dot(minus(point, root), spine.along), 0), spine.length);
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

  // How far a point can go in a direction before it leaves a box: zero if it is outside.
  function depthIn([low, high], point, direction) {
    if (point.some((value, i) => value < low[i] - 1e-3 || value > high[i] + 1e-3)) return 0;
    return Math.min(...direction.map((step, i) => (step ? Math.abs(((step > 0 ? high : low)[i] - point[i]) / step) : Infinity)));
  }

  // Line segments of an arrow that ends at `tip`. A moment has two heads.
  function arrow(tip, direction, size, heads) {
    const side = unit(cross(direction, Math.abs(direction[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
    const segments = [[plus(tip, direction, -size), tip]];
    for (let head = 0; head < heads; head++) {
      const point = plus(tip, direction, -0.18 * size * head);
      for (const barb of [side, cross(direction, side)]) {
        for (const sign of [-1, 1]) segments.push([point, plus(plus(point, direction, -0.2 * size), barb, 0.07 * sign * size)]);
      }
    }
    return segments;
  }

  // The nearest eye in a direction from the origin that has all the points in view, and where it sees a point.
  function framing(points, direction, margin, width, height) {
    const back = unit(direction);
    const right = unit(cross([0, 0, 1], back));
    const up = cross(back, right);
    const slope = Math.tan(Math.PI / 8); // plotly's lens takes in 45 degrees
    const offCentre = (point) => Math.max(Math.abs(dot(point, up)), (Math.abs(dot(point, right)) * height) / width);
    const distanceToSee = (point) => dot(point, back) + (offCentre(point) + margin) / slope;
    const distance = points.reduce((farthest, point) => Math.max(farthest, distanceToSee(point)), 0);
    const pixel = (point) => [right, up].map((axis) => (dot(point, axis) * height) / (2 * slope * (distance - dot(point, back))));
    return { eye: scaled(back, distance), pixel };
  }

  return { plus, minus, scaled, dot, length, unpacked, rows, placement, posedMark, displacement, bounds, corners, depthIn, arrow, framing };
})();
