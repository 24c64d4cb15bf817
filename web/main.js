import { byId, setHeading } from "./dom.js";
import { MapPanel } from "./map_panel.js";
import { RunPage } from "./run_page.js";
import { showSeries } from "./series_page.js";

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Nothing once the run no longer answers. @returns {Promise<Run | undefined>} */
const fetchRun = () =>
  fetch("state.json")
    .then((response) => response.json())
    .catch(() => undefined);

/** Asks for the next picture only when the last has arrived. @param {RunPage} page @param {() => boolean} running */
async function followCamera({ camera, cameraCard }, running) {
  for (let count = 0; running(); await pause(100)) {
    if (cameraCard.hidden) continue;
    const next = Object.assign(new Image(), { src: `camera.jpg?${count++}` });
    // A picture that fails to arrive leaves the last one in place.
    const arrived = await next.decode().then(
      () => true,
      () => false,
    );
    if (!arrived) continue;
    [camera.width, camera.height] = [next.width, next.height];
    camera.getContext("2d")?.drawImage(next, 0, 0);
  }
}

/** @param {FloorPlan} [floorPlan] */
async function followRun(floorPlan) {
  const page = new RunPage(floorPlan);
  const state = byId("state");
  let failures = 0;
  const running = () => failures < 3;
  state.textContent = "● Live";
  followCamera(page, running);
  for (; running(); await pause(400)) {
    const run = await fetchRun();
    failures = run ? 0 : failures + 1;
    if (run) page.show(run);
  }
  state.className = "ended";
  state.textContent = "The run has ended; its results are in report.html";
}

/** @param {MapPage} page @param {FloorPlan} [floorPlan] */
function showMap({ title, subtitle, objects, regions }, floorPlan) {
  setHeading(title, subtitle);
  const panel = new MapPanel("Map", floorPlan);
  byId("main").replaceChildren(panel.element);
  panel.show({ paths: [], objects, regions, waypoints: [] });
}

/** @type {(Run | Series | MapPage | {kind: "live"}) & {floor_plan?: FloorPlan}} */
const data = JSON.parse(byId("data").textContent);
if (data.kind === "live") {
  followRun(data.floor_plan);
} else if (data.kind === "series") {
  showSeries(data, data.floor_plan);
} else if (data.kind === "map") {
  showMap(data, data.floor_plan);
} else {
  const outcome = byId("outcome").textContent;
  const page = new RunPage(data.floor_plan);
  page.show(data, outcome ? JSON.parse(outcome) : undefined);
  page.selectExample(data);
}
