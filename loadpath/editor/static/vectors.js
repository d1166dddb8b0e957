// Arithmetic on points, each a list of X, Y and Z in mm.

export const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
export const plus = (a, b, times = 1) => a.map((value, i) => value + times * b[i]);
export const minus = (a, b) => plus(a, b, -1);
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const between = (a, b, share) => plus(a, minus(b, a), share);
export const isSamePlace = (a, b) => distance(a, b) < 0.01;

export function bounds(points) {
  return [Math.min, Math.max].map((pick) => [0, 1, 2].map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis])));
}
