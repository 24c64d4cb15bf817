import { byId } from "./dom.js";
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

async function followRun() {
  const page = new RunPage();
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

/** @type {Run | Series | {kind: "live"}} */
const data = JSON.parse(byId("data").textContent);
if (data.kind === "live") {
  followRun();
} else if (data.kind === "series") {
  showSeries(data);
} else {
  const outcome = byId("outcome").textContent;
  const page = new RunPage();
  page.show(data, outcome ? JSON.parse(outcome) : undefined);
  page.selectExample(data);
}
