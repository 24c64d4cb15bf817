import { html } from "./dom.js";
import { distance, plus, range } from "./geometry.js";
import { ScenePainter, Viewpoint, scenePoints } from "./map_scene.js";

/** @type {Record<string, Vector>} */
const ARROW_KEYS = {
  ArrowLeft: [30, 0],
  ArrowRight: [-30, 0],
  ArrowUp: [0, 30],
  ArrowDown: [0, -30],
};

/** The map's canvas, with pan, zoom, orbit and picking. */
export class MapView {
  canvas = html("canvas", { class: "map", tabindex: 0, role: "img", "aria-label": "The map" });
  view = new Viewpoint();
  /** @type {Scene} */
  scene = { paths: [], objects: [], regions: [], waypoints: [] };
  /** @type {import("./map_scene.js").Backdrop | undefined} */
  backdrop;
  /** @type {import("./map_scene.js").Layers} */
  layers = { uncertainty: true, earlier: true, floorPlan: true, byChange: false };
  /** The view holds the whole scene, until the user moves it. */
  fitted = true;
  /** @type {Map<number, Vector>} */
  pointers = new Map();
  draggedPx = 0;

  /** @param {(id?: number) => void} onPick */
  constructor(onPick) {
    const { canvas } = this;
    new ResizeObserver(() => this.draw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.draggedPx = 0;
    });
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("click", (event) => {
      if (this.draggedPx < 5) onPick(this.pick([event.offsetX, event.offsetY]));
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 500), [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("keydown", (event) => {
      if (!(event.key in ARROW_KEYS)) return;
      event.preventDefault();
      this.drag(ARROW_KEYS[event.key], event.shiftKey);
    });
  }

  /** @param {FloorPlan} plan */
  setFloorPlan(plan) {
    const image = Object.assign(new Image(), { src: plan.url });
    image.addEventListener("load", () => {
      this.backdrop = { ...plan, image };
      this.draw();
    });
  }

  /** @param {boolean} tilted */
  setTilted(tilted) {
    Object.assign(this.view, tilted ? { yaw: -0.45, tilt: 1.05 } : { yaw: 0, tilt: 0 });
    this.fit();
  }

  fit() {
    this.fitted = true;
    this.draw();
  }

  /** Keeps the point under `pixel` in place. @type {(factor: number, pixel?: Vector) => void} */
  zoom(factor, pixel = this.view.size.map((side) => side / 2)) {
    const offset = plus(pixel, this.view.size, -0.5);
    this.view.pan(offset.map((value) => -value));
    this.view.pixelsPerMetre = Math.min(Math.max(this.view.pixelsPerMetre * factor, 1e-3), 5e3);
    this.view.pan(offset);
    this.fitted = false;
    this.draw();
  }

  /** @param {PointerEvent} event */
  move(event) {
    const pixel = [event.offsetX, event.offsetY];
    const before = this.pointers.get(event.pointerId);
    if (!before) {
      this.canvas.style.cursor = this.pick(pixel) === undefined ? "" : "pointer";
      return;
    }
    this.pointers.set(event.pointerId, pixel);
    this.draggedPx += distance(pixel, before);
    const other = [...this.pointers.values()].find((pointer) => pointer !== pixel);
    if (other) this.zoom((distance(pixel, other) + 1) / (distance(before, other) + 1), other);
    else this.drag(plus(pixel, before, -1), event.shiftKey);
  }

  /** Orbits in 3D unless `panning`. @type {(shift: Vector, panning: boolean) => void} */
  drag(shift, panning) {
    if (this.view.tilt === 0 || panning) {
      this.view.pan(shift);
    } else {
      this.view.yaw -= shift[0] / 200;
      this.view.tilt = Math.min(Math.max(this.view.tilt - shift[1] / 200, 0.05), 1.45);
    }
    this.fitted = false;
    this.draw();
  }

  /** The nearest object whose outline, a little widened, holds the pixel. @param {Vector} pixel */
  pick(pixel) {
    const hits = this.scene.objects.flatMap((object) => {
      const { at, major, minor, angle } = this.view.outline(object);
      const [x, y] = plus(pixel, at, -1);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const reach = Math.hypot(
        (x * cos + y * sin) / (major + 8),
        (y * cos - x * sin) / (minor + 8),
      );
      return reach <= 1 ? [{ id: object.id, gapPx: Math.hypot(x, y) }] : [];
    });
    return hits.sort((a, b) => a.gapPx - b.gapPx).at(0)?.id;
  }

  frameScene() {
    const { view } = this;
    const points = scenePoints(this.scene);
    if (points.length === 0) return;
    view.target = [0, 1, 2]
      .map((i) => range(points.map((point) => point[i])))
      .map(([low, high]) => (low + high) / 2);
    view.pixelsPerMetre = 1;
    const pixels = points.map((point) => view.project(point));
    const spans = [0, 1].map((i) => range(pixels.map((pixel) => pixel[i])));
    view.pan(spans.map(([low, high], i) => (view.size[i] - low - high) / 2));
    view.pixelsPerMetre = Math.min(
      ...spans.map(([low, high], i) => (0.85 * view.size[i]) / Math.max(high - low, 5)),
    );
  }

  draw() {
    const { canvas, view } = this;
    const context = canvas.getContext("2d");
    if (!context || canvas.clientWidth === 0) return;
    view.size = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = view.size.map((side) => Math.round(side * devicePixelRatio));
    context.scale(devicePixelRatio, devicePixelRatio);
    if (this.fitted) this.frameScene();
    new ScenePainter(context, view).paint(this.scene, this.layers, this.backdrop);
  }
}
