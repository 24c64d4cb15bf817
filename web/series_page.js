import { chartGrid } from "./chart.js";
import { byId, card, counted, distanceText, figure, html, note, setHeading, tile } from "./dom.js";
import { sum } from "./geometry.js";
import { MapPanel } from "./map_panel.js";
import { STATUS_COLOURS, rampColour } from "./palette.js";

/** @typedef {Deployment & {scores: Figures}} ScoredDeployment */

const STATUSES = /** @type {Status[]} */ (Object.keys(STATUS_COLOURS));

/** @type {(deployment: Deployment, status: Status) => number | undefined} */
const countOf = ({ counts, map_bytes }, status) => (map_bytes ? (counts[status] ?? 0) : undefined);

/** @param {Deployment} deployment */
const kilobytes = ({ map_bytes }) => map_bytes && map_bytes / 1000;

/** @type {(title: string, xLabel: string, values: number[]) => import("./chart.js").Chart} */
const distribution = (title, xLabel, values) => {
  const sorted = [...values].sort((a, b) => a - b);
  const points = sorted.flatMap((value, i) =>
    [i, i + 1].map((rank) => [value, (100 * rank) / sorted.length]),
  );
  return {
    title,
    xLabel,
    curves: [
      { name: `% of ${figure(values.length)} at or below`, colour: "var(--accent)", points },
    ],
  };
};

/** @param {Series} series */
function seriesTiles({ deployments, objects, truth }) {
  const inMap = objects.filter(({ status }) => status !== "retired").length;
  const retired = sum(deployments.map(({ counts }) => counts.retired ?? 0));
  const tiles = [
    tile(
      "Deployments",
      figure(deployments.length),
      `${counted(sum(deployments.map(({ frames }) => frames)), "frame")}`,
    ),
    tile("Distance", distanceText(sum(deployments.map(({ distance_m }) => distance_m))), "in all"),
    tile("Objects", figure(inMap), `${figure(retired)} retired on the way`),
    tile(
      "Map size",
      figure(kilobytes(deployments[deployments.length - 1]), 1, " kB"),
      "after the last one",
    ),
  ];
  if (!truth) return tiles;
  const { ate_m, waypoint_median_m, median_centre_error_m } = truth.scores;
  return [
    ...tiles,
    tile("Trajectory error", figure(ate_m, 3, " m"), "RMS, aligned"),
    tile("Waypoint deviation", figure(waypoint_median_m, 3, " m"), "median"),
    tile("Object error", figure(median_centre_error_m, 3, " m"), "median, last map"),
  ];
}

/** @param {Series} series */
function consistencyCards({ deployments, truth }) {
  const charts = chartGrid([
    distribution("Position at waypoints", "deviation from the mean (m)", truth?.deviations_m ?? []),
    distribution(
      "Orientation at waypoints",
      "deviation from the mean (°)",
      truth?.deviations_deg ?? [],
    ),
    distribution(
      "Objects found again",
      "shift from the earlier map (m)",
      deployments.flatMap(({ shifts_m }) => shifts_m),
    ),
  ]);
  const hint = truth ? "" : " For waypoints and errors, run: cairn report RESULTS --truth SITE";
  return charts.children.length > 0
    ? [card("Consistency", note(`How closely the deployments agree.${hint}`), charts)]
    : [];
}

/** @param {ScoredDeployment[]} deployments */
function deploymentCharts(deployments) {
  /** @type {(name: string, colour: string, valueOf: (deployment: ScoredDeployment) => Figures[string]) => Curve} */
  const curve = (name, colour, valueOf) => ({
    name,
    colour,
    points: deployments
      .map(valueOf)
      .flatMap((value, i) => (typeof value === "number" ? [[i + 1, value]] : [])),
  });
  /** From a name to a score's key. @param {Record<string, string>} keys */
  const scored = (keys) =>
    Object.entries(keys).map(([name, key], i) =>
      curve(name, i === 0 ? "var(--accent)" : "var(--warn)", ({ scores }) => scores[key]),
    );
  const changes = STATUSES.map((status) =>
    curve(status, STATUS_COLOURS[status], (each) => countOf(each, status)),
  );
  const charts = [
    { title: "Objects", curves: changes, counts: true },
    { title: "Map size (kB)", curves: [curve("map.cairn", "var(--accent)", kilobytes)] },
    {
      title: "Trajectory error, RMS (m)",
      curves: scored({ aligned: "ate_m", "as written": "unaligned_error_m" }),
    },
    {
      title: "Object centre error (m)",
      curves: scored({
        median: "median_centre_error_m",
        "upper quartile": "upper_quartile_centre_error_m",
      }),
    },
    {
      title: "Object overlap (IoU)",
      curves: scored({ median: "median_iou", "lower quartile": "lower_quartile_iou" }),
    },
    {
      title: "Recall and duplicates",
      curves: scored({
        recall: "recall",
        "estimates per found object": "estimates_per_found_object",
      }),
    },
  ];
  return chartGrid(charts.map((chart) => ({ ...chart, xLabel: "deployment", discrete: true })));
}

/** @type {(deployments: ScoredDeployment[], hasTruth: boolean) => HTMLElement} */
const deploymentTable = (deployments, hasTruth) => {
  const errors = hasTruth ? ["Trajectory error", "Object error"] : [];
  const headings = [
    "Deployment",
    "Frames",
    "Distance",
    "Found again",
    "New",
    "Not seen",
    "Retired",
    "Map",
    ...errors,
  ];
  const rows = deployments.map((deployment) => {
    const { name, has_report, frames, distance_m, scores } = deployment;
    const cells = [
      has_report ? html("a", { href: `./${encodeURIComponent(name)}/report.html` }, name) : name,
      figure(frames),
      distanceText(distance_m),
      ...STATUSES.map((status) => figure(countOf(deployment, status))),
      figure(kilobytes(deployment), 1, " kB"),
      ...(hasTruth ? [scores.ate_m, scores.median_centre_error_m] : []).map((value) =>
        figure(value, 3, " m"),
      ),
    ];
    return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
  });
  const head = html("tr", {}, ...headings.map((heading) => html("th", {}, heading)));
  return html(
    "div",
    { class: "scroll" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows)),
  );
};

/** @param {Series} series @param {FloorPlan} [floorPlan] */
export function showSeries(series, floorPlan) {
  const { title, objects, regions, truth } = series;
  const deployments = series.deployments.map((deployment) => ({
    ...deployment,
    scores: truth?.scores.deployments.find(({ name }) => name === deployment.name) ?? {},
  }));
  setHeading(title, `Cairn report · a series of ${counted(deployments.length, "deployment")}`);
  const panel = new MapPanel("All trajectories, and the last map", floorPlan);
  byId("main").replaceChildren(
    html("section", { class: "tiles" }, ...seriesTiles(series)),
    panel.element,
    ...consistencyCards(series),
    card("From deployment to deployment", deploymentCharts(deployments)),
    card("Deployments", deploymentTable(deployments, Boolean(truth))),
  );
  const paths = deployments.map(({ name, path }, i) => ({
    name,
    colour: rampColour(i, deployments.length),
    points: path,
  }));
  panel.show({ paths, objects, regions, waypoints: truth?.waypoints ?? [] });
}
