/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

/** @type {(a: Vector, b: Vector, weight?: number) => Vector} */
export const plus = (a, b, weight = 1) => a.map((value, i) => value + weight * b[i]);

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...plus(a, b, -1));

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The least and the greatest. @param {number[]} values */
export const range = (values) =>
  values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );

/** The first of 1, 2, 5, 10, 20, ... (or their tenths) that reaches `value`. @param {number} value */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((digit) => digit * power >= value) ?? 10);
}

/**
 * The ellipse whose squared semi-axes are the eigenvalues of a symmetric matrix.
 * @param {number} xx
 * @param {number} xy
 * @param {number} yy
 */
export function ellipseOf(xx, xy, yy) {
  const mean = (xx + yy) / 2;
  const spread = Math.hypot((xx - yy) / 2, xy);
  return {
    major: Math.sqrt(mean + spread),
    minor: Math.sqrt(Math.max(mean - spread, 0)),
    angle: Math.atan2(2 * xy, xx - yy) / 2,
  };
}

/** The ellipse through two semi-axes. @type {(centre: Vector, a: Vector, b: Vector) => Vector[]} */
export const ring = (centre, a, b) =>
  Array.from({ length: 49 }, (_, i) => {
    const angle = (i * Math.PI) / 24;
    return plus(plus(centre, a, Math.cos(angle)), b, Math.sin(angle));
  });

/**
 * An ellipsoid's outline as seen through a 3 x 4 camera matrix, and its equator. Points behind the
 * camera are null.
 * @param {Shape} shape
 * @param {number[]} matrix
 */
export function projectEllipsoid({ centre, axes }, matrix) {
  const rows = [0, 4, 8].map((at) => matrix.slice(at, at + 4));
  const middle = rows.map((row) => dot(row, [...centre, 1]));
  const [a, b, c] = axes.map((axis) => rows.map((row) => dot(row, [...axis, 0])));
  /** @param {Vector[]} points */
  const pixels = (points) =>
    points.map(([u, v, depth]) => (depth > 0.05 ? [u / depth, v / depth] : null));
  /** @param {Vector} weights */
  const mix = (weights) => [0, 1, 2].map((i) => dot([a[i], b[i], c[i]], weights));

  // Where the ellipsoid is the unit sphere, the camera is at `eye` and the outline is a circle.
  const volume = dot(a, cross(b, c));
  const eye = [cross(b, c), cross(c, a), cross(a, b)].map((row) => -dot(row, middle) / volume);
  const squared = dot(eye, eye);
  if (!(squared > 1)) return { outline: [], equator: pixels(ring(middle, a, b)) };
  const across = cross(eye, Math.abs(eye[2]) < Math.abs(eye[0]) ? [0, 0, 1] : [1, 0, 0]);
  const [first, second] = [across, cross(eye, across)].map((axis) =>
    mix(axis.map((value) => (value * Math.sqrt(1 - 1 / squared)) / Math.hypot(...axis))),
  );
  return {
    outline: pixels(ring(plus(middle, mix(eye), 1 / squared), first, second)),
    equator: pixels(ring(middle, a, b)),
  };
}

/** @type {(a: Vector, b: Vector) => Vector} */
const cross = ([x, y, z], [u, v, w]) => [y * w - z * v, z * u - x * w, x * v - y * u];

/** SVG path data, broken at each null. @param {(Vector | null)[]} points */
export const pathData = (points) =>
  points
    .map((point, i) =>
      point ? `${points[i - 1] ? "L" : "M"}${point[0].toFixed(1)} ${point[1].toFixed(1)}` : "",
    )
    .join("");
