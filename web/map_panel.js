import { button, counted, html, legendEntry, note, swatch } from "./dom.js";
import { objectDetails } from "./inspector.js";
import { MapView } from "./map_view.js";
import { STATUS_COLOURS, classColour } from "./palette.js";

/** Buttons of which one is pressed. @param {Record<string, () => void>} actions */
function choice(actions) {
  const group = html("div", { class: "buttons" });
  for (const [label, action] of Object.entries(actions)) {
    const press = () => {
      for (const other of group.children) other.ariaPressed = String(other.textContent === label);
      action();
    };
    group.append(button(label, press, { "aria-pressed": group.children.length === 0 }));
  }
  return group;
}

/** The map with its controls, its legend, the list of objects and the selected one's details. */
export class MapPanel {
  map = new MapView((id) => this.select(id));
  legend = html("div", { class: "legend" });
  details = html("div", { class: "details" });
  list = html("div", { class: "objects" });
  listed = "";
  earlierToggle = this.toggle("Earlier map", "earlier");

  /** @param {string} title @param {FloorPlan} [floorPlan] */
  constructor(title, floorPlan) {
    const { map } = this;
    if (floorPlan) map.setFloorPlan(floorPlan);
    const toolbar = html(
      "div",
      { class: "toolbar" },
      html("h2", {}, title),
      this.toggle("Uncertainty", "uncertainty"),
      this.earlierToggle,
      ...(floorPlan ? [this.toggle("Floor plan", "floorPlan")] : []),
      choice({
        Class: () => this.setLayers({ byChange: false }),
        Change: () => this.setLayers({ byChange: true }),
      }),
      choice({ Above: () => map.setTilted(false), "3D": () => map.setTilted(true) }),
      html(
        "div",
        { class: "buttons" },
        button("−", () => map.zoom(1 / 1.5), { "aria-label": "Zoom out" }),
        button("+", () => map.zoom(1.5), { "aria-label": "Zoom in" }),
        button("Fit", () => map.fit()),
      ),
    );
    const side = html("div", { class: "side" }, this.details, this.list);
    this.element = html(
      "section",
      { class: "card" },
      toolbar,
      html("div", { class: "map-layout" }, map.canvas, side),
      this.legend,
      note(
        "Dotted: the centre's 95% region. Dashed: the earlier map. Hollow: not seen. Crossed: retired. Dot: pinned. " +
          "Drag to pan and scroll to zoom; in 3D, drag to turn and Shift-drag to pan.",
      ),
    );
  }

  /** @param {string} label @param {"uncertainty" | "earlier" | "floorPlan"} layer */
  toggle(label, layer) {
    const box = html("input", { type: "checkbox", checked: true });
    box.addEventListener("change", () => this.setLayers({ [layer]: box.checked }));
    return html("label", {}, box, label);
  }

  /** @param {Partial<import("./map_scene.js").Layers>} layers */
  setLayers(layers) {
    Object.assign(this.map.layers, layers);
    this.show(this.map.scene);
  }

  /** @param {number} [id] */
  select(id) {
    this.setLayers({ selected: id });
  }

  /** @param {Scene} scene */
  show(scene) {
    const { objects } = scene;
    this.map.scene = scene;
    this.earlierToggle.hidden = !objects.some((object) => object.earlier);
    this.showLegend(scene);
    this.showList(objects);
    const selected = objects.find(({ id }) => id === this.map.layers.selected);
    const hint =
      objects.length > 0 ? "Click one, here or on the map." : "Objects need a detector's boxes.";
    const inMap = objects.filter(({ status }) => status !== "retired").length;
    this.details.replaceChildren(
      ...(selected
        ? objectDetails(selected)
        : [html("h3", {}, counted(inMap, "object")), note(hint)]),
    );
    this.map.draw();
  }

  /** @param {Scene} scene */
  showLegend({ paths, objects, waypoints, unconfirmed }) {
    const labels = [...new Set(objects.map(({ label }) => label))].sort();
    const classes = labels.map((name) => ({ name, colour: classColour(name) }));
    const changes = Object.entries(STATUS_COLOURS).map(([name, colour]) => ({ name, colour }));
    const ends = paths.filter((_, i) => i === 0 || i === paths.length - 1);
    const entries = [...ends, ...(this.map.layers.byChange ? changes : classes)].map(legendEntry);
    if (unconfirmed?.length)
      entries.push(legendEntry({ name: "unconfirmed", colour: "var(--warn)" }));
    if (waypoints.length > 0) entries.push(html("span", {}, "◇ waypoint"));
    this.legend.replaceChildren(...entries);
  }

  /** Rebuilt only when it changes, so that a live update does not swallow a click. @param {MapObject[]} objects */
  showList(objects) {
    const listed = objects.map(({ id, status }) => id + status).join();
    if (listed !== this.listed) {
      this.listed = listed;
      this.list.replaceChildren();
      for (const { id, label, name, status } of objects) {
        const row = button(`${name ?? label} ${id}`, () => this.select(id));
        row.prepend(swatch(classColour(label)));
        row.append(html("span", { class: status === "retired" ? "note bad" : "note" }, status));
        this.list.append(row);
      }
    }
    objects.forEach(
      ({ id }, i) => (this.list.children[i].ariaCurrent = String(id === this.map.layers.selected)),
    );
  }
}
