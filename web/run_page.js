import { byId, card, counted, distanceText, figure, html, setHeading, tile } from "./dom.js";
import { sum } from "./geometry.js";
import { healthCard } from "./health.js";
import { MapPanel } from "./map_panel.js";
import { pipelineCard } from "./pipeline.js";
import { placeCards, placeText, placeTiles } from "./places.js";

const WARNING_PREFIX = "warning: ";

/** @param {string[]} lines */
const bulletList = (lines) => html("ul", {}, ...lines.map((line) => html("li", {}, line)));

/** @type {(run: Run, outcome?: Outcome) => string[]} */
const warningsOf = (run, outcome) => {
  const dropped = sum(outcome?.profile.nodes.map(({ drops }) => drops) ?? []);
  return [
    ...(outcome?.profile.error ? [`The run failed: ${outcome.profile.error}`] : []),
    ...(outcome?.profile.interrupted
      ? ["the run was interrupted, and this page covers what came before"]
      : []),
    ...(dropped > 0 ? [`${counted(dropped, "frame")} dropped at the source`] : []),
    ...(run.live && run.unlocalized
      ? ["no place is recognised yet, so the path is not in the map's frame"]
      : []),
    ...(outcome?.summary ?? [])
      .filter((line) => line.startsWith(WARNING_PREFIX))
      .map((line) => line.slice(WARNING_PREFIX.length)),
  ];
};

/** @type {(run: Run, outcome?: Outcome) => HTMLElement[]} */
const runTiles = (run, outcome) => {
  const frames = sum(run.health.map((span) => span.frames));
  const lost = sum(run.health.map((span) => span.lost));
  const durationS = run.health.at(-1)?.end_s ?? 0;
  const wallS = outcome?.profile.wall_s ?? run.live?.wall_s;
  const warnings = warningsOf(run, outcome).length;
  /** @type {(label: string, status: Status, detail: string, tone?: string) => HTMLElement} */
  const objects = (label, status, detail, tone) => {
    const count = run.objects.filter((object) => object.status === status).length;
    return tile(label, figure(count), detail, count > 0 ? tone : "");
  };
  return [
    tile("Frames tracked", figure(frames - lost), `of ${figure(frames)}`, lost > 0 ? "warn" : ""),
    tile("Distance", distanceText(run.distance_m), `in ${figure(durationS, 1)} s`),
    objects("Found again", "found again", "of the earlier map", "good"),
    objects("New", "new", "added to the map"),
    objects("Not seen", "not seen", "kept in the map"),
    objects("Retired", "retired", "taken out as gone", "bad"),
    ...placeTiles(run),
    ...(wallS
      ? [
          tile(
            "Speed",
            figure(frames / wallS, 0, " fps"),
            figure(durationS / wallS, 1, "× real time"),
          ),
        ]
      : []),
    ...(outcome
      ? [
          tile(
            "Warnings",
            figure(warnings),
            warnings > 0 ? "listed below" : "none raised",
            warnings > 0 ? "warn" : "",
          ),
        ]
      : []),
  ];
};

/** One run, finished or going on. The map keeps its view and selection through updates. */
export class RunPage {
  tiles = html("section", { class: "tiles" });
  warnings = html("section", { class: "card warnings", hidden: true });
  camera = html("canvas", {
    class: "camera",
    role: "img",
    "aria-label": "The left camera, with tracks and boxes",
  });
  cameraCard = Object.assign(card("Camera", this.camera), { hidden: true });
  rest = html("div", { style: "display: contents" });

  /** @param {FloorPlan} [floorPlan] */
  constructor(floorPlan) {
    this.panel = new MapPanel("Map", floorPlan);
    byId("main").replaceChildren(
      this.tiles,
      this.warnings,
      this.cameraCard,
      this.panel.element,
      this.rest,
    );
  }

  /** @param {Run} run @param {Outcome} [outcome] */
  show(run, outcome) {
    setHeading(
      run.title,
      `Cairn ${run.live ? "live view" : "report"} · deployment ${run.deployment}`,
    );
    this.tiles.replaceChildren(...runTiles(run, outcome));
    const warnings = warningsOf(run, outcome);
    this.warnings.hidden = warnings.length === 0;
    this.warnings.replaceChildren(html("h2", { class: "warn" }, "Warnings"), bulletList(warnings));
    this.cameraCard.hidden = !run.live?.camera;
    const paths = [{ name: "trajectory", colour: "var(--accent)", points: run.path }];
    this.panel.show({
      paths,
      objects: run.objects,
      regions: run.regions,
      waypoints: [],
      unconfirmed: run.unconfirmed.map(({ path }) => path),
      marks: run.places.map((place) => ({ at: place.position, text: placeText(place) })),
    });
    this.rest.replaceChildren(...placeCards(run), healthCard(run.health));
    if (!outcome) return;
    const summary = outcome.summary.filter((line) => !line.startsWith(WARNING_PREFIX));
    this.rest.append(pipelineCard(outcome.profile), card("Summary", bulletList(summary)));
  }

  /** Opens on the best-observed object that has a picture. @param {Run} run */
  selectExample({ objects }) {
    /** @param {MapObject} object */
    const sightings = (object) => object.record?.observations ?? 0;
    this.panel.select(
      objects
        .filter(({ photo }) => photo)
        .sort((a, b) => sightings(b) - sightings(a))
        .at(0)?.id,
    );
  }
}
