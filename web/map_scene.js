// Draws the map. The projection is orthographic, so one scale bar holds in 3D too, and each
// ellipsoid's outline is an exact ellipse.
import { dot, ellipseOf, plus, range, ring, roundStep } from "./geometry.js";
import { STATUS_COLOURS, classColour, themeColour } from "./palette.js";

/** @typedef {{uncertainty: boolean, earlier: boolean, floorPlan: boolean, byChange: boolean, selected?: number}} Layers */
/** @typedef {FloorPlan & {image: HTMLImageElement}} Backdrop */
/** @typedef {{at: Vector, major: number, minor: number, angle: number}} Outline */

const CHI_SQUARE_95 = 5.991;
const MIN_RADIUS_PX = 3.5;

export class Viewpoint {
  target = [0, 0, 0];
  pixelsPerMetre = 10;
  yaw = 0;
  /** 0 looks straight down. */
  tilt = 0;
  size = [1, 1];

  /** The map's directions that run right and down the screen. */
  get basis() {
    const [cos, sin, lean] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.tilt)];
    return [
      [cos, sin, 0],
      [sin * lean, -cos * lean, -Math.sin(this.tilt)],
    ];
  }

  /** @param {Vector} point */
  project(point) {
    const offset = plus(point, this.target, -1);
    return this.basis.map((axis, i) => this.size[i] / 2 + this.pixelsPerMetre * dot(axis, offset));
  }

  /** Moves the picture by so many pixels. @param {Vector} shift */
  pan(shift) {
    this.basis.forEach(
      (axis, i) => (this.target = plus(this.target, axis, -shift[i] / this.pixelsPerMetre)),
    );
  }

  /** @param {Shape} shape @returns {Outline} */
  outline({ centre, axes }) {
    const [u, v] = this.basis.map((row) =>
      axes.map((axis) => this.pixelsPerMetre * dot(row, axis)),
    );
    const { major, minor, angle } = ellipseOf(dot(u, u), dot(u, v), dot(v, v));
    return {
      at: this.project(centre),
      major: Math.max(major, MIN_RADIUS_PX),
      minor: Math.max(minor, MIN_RADIUS_PX),
      angle,
    };
  }
}

/** Everything that a fitted view must hold. @param {Scene} scene */
export const scenePoints = ({ paths, objects }) => [
  ...paths.flatMap((path) => path.points),
  ...objects.flatMap(({ centre, axes }) =>
    axes.flatMap((axis) => [plus(centre, axis), plus(centre, axis, -1)]),
  ),
];

/** @type {(object: MapObject, layers: Layers) => string} */
const objectColour = ({ label, status }, { byChange }) =>
  status !== "mapped" && (byChange || status === "retired")
    ? STATUS_COLOURS[status]
    : classColour(label);

export class ScenePainter {
  text = themeColour("text");
  muted = themeColour("muted");
  line = themeColour("line");
  ground = themeColour("ground");
  accent = themeColour("accent");
  warn = themeColour("warn");

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Viewpoint} view
   */
  constructor(context, view) {
    this.context = context;
    this.view = view;
  }

  /**
   * @param {Scene} scene
   * @param {Layers} layers
   * @param {Backdrop} [backdrop]
   */
  paint(scene, layers, backdrop) {
    this.context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    this.context.lineJoin = "round";
    const stepM = roundStep(50 / this.view.pixelsPerMetre);
    const heights = scene.objects.map(({ centre, axes }) => centre[2] - Math.abs(axes[2][2]));
    const floorM = heights.sort((a, b) => a - b)[heights.length >> 1] ?? 0;
    if (backdrop && layers.floorPlan) this.floorPlan(backdrop, floorM);
    this.grid(stepM, floorM);
    for (const region of scene.regions) this.region(region, floorM);
    for (const path of scene.paths) this.path(path, scene.paths.length === 1);
    for (const points of scene.unconfirmed ?? []) this.polyline(points, this.warn, 4);
    for (const [x, y] of scene.waypoints) this.waypoint([x, y, 0]);
    const away = [-Math.sin(this.view.yaw), Math.cos(this.view.yaw), 0];
    const farFirst = [...scene.objects].sort((a, b) => dot(away, b.centre) - dot(away, a.centre));
    for (const object of farFirst) this.object(object, layers);
    for (const { at, text } of scene.marks ?? []) this.mark(at, text);
    this.scaleBar(stepM);
    this.compass();
  }

  /** @type {(backdrop: Backdrop, z: number) => void} */
  floorPlan({ image, origin, size_m: [width, height], yaw }, z) {
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    const lowerLeft = [origin[0], origin[1], z];
    const upperLeft = plus(lowerLeft, [-sin, cos, 0], height);
    const corner = this.view.project(upperLeft);
    const [right, down] = [plus(upperLeft, [cos, sin, 0], width), lowerLeft].map((point) =>
      plus(this.view.project(point), corner, -1),
    );
    this.context.save();
    this.context.transform(right[0], right[1], down[0], down[1], corner[0], corner[1]);
    this.context.globalAlpha = 0.6;
    // An occupancy map's cells stay crisp when they are enlarged.
    this.context.imageSmoothingEnabled = Math.hypot(...right) < image.width;
    this.context.drawImage(image, 0, 0, 1, 1);
    this.context.restore();
  }

  /** @type {(region: Region, z: number) => void} */
  region({ name, corners }, z) {
    const pixels = corners.map(([x, y]) => this.view.project([x, y, z]));
    this.context.setLineDash([6, 4]);
    this.stroke([...pixels, pixels[0]], this.muted, 1.25);
    this.context.setLineDash([]);
    this.fill(this.muted, 0.15);
    const [x, y] = pixels.reduce((sum, pixel) => plus(sum, pixel, 1 / pixels.length), [0, 0]);
    this.label(name, x, y);
  }

  /** @type {(stepM: number, z: number) => void} */
  grid(stepM, z) {
    const { target, size, pixelsPerMetre, tilt, yaw } = this.view;
    const reachM = Math.hypot(size[0], size[1] / Math.cos(tilt)) / pixelsPerMetre / 2;
    // Where the middle of the picture meets the floor.
    const middle = plus(
      target,
      [-Math.sin(yaw), Math.cos(yaw), 0],
      (target[2] - z) * Math.tan(tilt),
    );
    const [x, y] = middle.map((value) => Math.round(value / stepM) * stepM);
    const far = Math.ceil(reachM / stepM + 1) * stepM;
    for (let offset = -far; offset <= far; offset += stepM) {
      this.polyline(
        [
          [x + offset, y - far, z],
          [x + offset, y + far, z],
        ],
        this.line,
        0.7,
      );
      this.polyline(
        [
          [x - far, y + offset, z],
          [x + far, y + offset, z],
        ],
        this.line,
        0.7,
      );
    }
  }

  /** @type {(path: Curve, alone: boolean) => void} */
  path({ points, colour }, alone) {
    if (points.length === 0) return;
    this.polyline(points, alone ? this.accent : colour, alone ? 2.25 : 1.25);
    if (!alone) return;
    const [start, end] = [points[0], points[points.length - 1]].map((point) =>
      this.view.project(point),
    );
    this.ellipse({ at: start, major: 6, minor: 6, angle: 0 }, this.accent, 0, 2);
    this.ellipse({ at: end, major: 3.5, minor: 3.5, angle: 0 }, this.accent, 1);
    this.label("start", start[0], start[1] + 20);
  }

  /** @type {(point: Vector, text: string) => void} */
  mark(point, text) {
    const at = this.view.project(point);
    this.ellipse({ at, major: 4, minor: 4, angle: 0 }, this.text, 1);
    this.label(text, at[0], at[1] - 9);
  }

  /** @param {Vector} point */
  waypoint(point) {
    const [x, y] = this.view.project(point);
    this.stroke(
      [
        [x - 6, y],
        [x, y - 6],
        [x + 6, y],
        [x, y + 6],
        [x - 6, y],
      ],
      this.text,
      1.5,
    );
  }

  /** @type {(object: MapObject, layers: Layers) => void} */
  object(object, layers) {
    const { centre, axes, earlier, record, status } = object;
    const colour = objectColour(object, layers);
    if (layers.uncertainty && record) this.uncertainty(centre, record.covariance, colour);
    if (layers.earlier && earlier && status === "found again") {
      this.context.setLineDash([3, 3]);
      this.ellipse(this.view.outline(earlier), this.muted, 0);
      this.context.setLineDash([]);
      this.polyline([earlier.centre, centre], this.muted, 1);
    }
    const outline = this.view.outline(object);
    const [x, y] = outline.at;
    this.ellipse(outline, colour, status === "not seen" || status === "retired" ? 0 : 0.55, 1.5);
    if (this.view.tilt > 0 && outline.minor > 6)
      this.polyline(ring(centre, axes[0], axes[1]), colour, 1);
    if (status === "retired") {
      for (const rise of [-7, 7])
        this.stroke(
          [
            [x - 7, y - rise],
            [x + 7, y + rise],
          ],
          colour,
          1.75,
        );
    }
    if (object.is_pinned) this.ellipse({ ...outline, major: 2, minor: 2 }, this.text, 1);
    const isSelected = object.id === layers.selected;
    if (!isSelected && !object.name) return;
    const { major, minor, angle } = outline;
    if (isSelected)
      this.ellipse({ ...outline, major: major + 4, minor: minor + 4 }, this.text, 0, 1.5);
    const top = y - Math.hypot(major * Math.sin(angle), minor * Math.cos(angle));
    this.label(object.name ?? `${object.label} ${object.id}`, x, top - 11);
  }

  /** The centre's 95% region in x and y. @type {(centre: Vector, covariance: number[], colour: string) => void} */
  uncertainty(centre, [xx, xy, , yy], colour) {
    const { major, minor, angle } = ellipseOf(
      CHI_SQUARE_95 * xx,
      CHI_SQUARE_95 * xy,
      CHI_SQUARE_95 * yy,
    );
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    this.context.setLineDash([1.5, 2.5]);
    this.polyline(
      ring(centre, [major * cos, major * sin, 0], [-minor * sin, minor * cos, 0]),
      colour,
      1.25,
    );
    this.context.setLineDash([]);
    this.fill(colour, 0.12);
  }

  /** @param {number} stepM */
  scaleBar(stepM) {
    const [y, end] = [this.view.size[1] - 16, 16 + stepM * this.view.pixelsPerMetre];
    this.stroke(
      [
        [16, y - 5],
        [16, y],
        [end, y],
        [end, y - 5],
      ],
      this.text,
      1.5,
    );
    this.label(`${Number(stepM.toPrecision(1))} m`, (16 + end) / 2, y - 7);
  }

  compass() {
    const origin = plus(this.view.size, [-44, -44]);
    [..."xyz"].forEach((name, i) => {
      const direction = this.view.basis.map((axis) => axis[i]);
      if (range(direction.map(Math.abs))[1] < 0.1) return;
      this.stroke([origin, plus(origin, direction, 22)], this.muted, 1.25);
      const [x, y] = plus(origin, direction, 30);
      this.label(name, x, y + 3);
    });
  }

  /** @type {(outline: Outline, colour: string, opacity: number, width?: number) => void} */
  ellipse({ at, major, minor, angle }, colour, opacity, width = 1) {
    this.context.beginPath();
    this.context.ellipse(at[0], at[1], major, minor, angle, 0, 2 * Math.PI);
    this.fill(colour, opacity);
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  /** Fills the shape that was drawn last. @type {(colour: string, opacity: number) => void} */
  fill(colour, opacity) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity }).fill();
    this.context.globalAlpha = 1;
  }

  /** @type {(points: Vector[], colour: string, width: number) => void} */
  polyline(points, colour, width) {
    this.stroke(
      points.map((point) => this.view.project(point)),
      colour,
      width,
    );
  }

  /** @type {(pixels: Vector[], colour: string, width: number) => void} */
  stroke(pixels, colour, width) {
    this.context.beginPath();
    for (const [x, y] of pixels) this.context.lineTo(x, y);
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  /** @type {(text: string, x: number, y: number) => void} */
  label(text, x, y) {
    Object.assign(this.context, {
      textAlign: "center",
      strokeStyle: this.ground,
      lineWidth: 3,
      fillStyle: this.text,
    });
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
  }
}
