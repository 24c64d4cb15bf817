import { chartGrid } from "./chart.js";
import { card, counted, note } from "./dom.js";

/** Each is [start, end] in seconds. @param {HealthSpan[]} health */
export function lostSpans(health) {
  /** @type {Vector[]} */
  const spans = [];
  health.forEach(({ lost, start_s, end_s }, i) => {
    if (lost === 0) return;
    const end = health[i + 1]?.start_s ?? end_s;
    if (health[i - 1]?.lost > 0) spans[spans.length - 1][1] = end;
    else spans.push([start_s, end]);
  });
  return spans;
}

/** @param {HealthSpan[]} health */
export function healthCard(health) {
  const bands = lostSpans(health);
  /** @type {(key: "tracks" | "inliers", colour: string) => Curve} */
  const perFrame = (key, colour) => ({
    name: key,
    colour,
    points: health.map((span) => [span.end_s, span[key] / span.frames]),
  });
  let total = 0;
  const removed = health.map(({ end_s, outliers }) => [end_s, (total += outliers)]);
  const shared = { xLabel: "time (s)", bands, counts: true };
  const featureless = health.every(({ tracks }) => tracks === 0)
    ? " This odometry reports no features."
    : "";
  return card(
    "Tracking health",
    note(
      (bands.length > 0
        ? `Tracking was lost in ${counted(bands.length, "span")}.`
        : "No frame was lost.") + featureless,
    ),
    chartGrid([
      {
        ...shared,
        title: "Features per frame",
        curves: featureless
          ? []
          : [perFrame("tracks", "var(--muted)"), perFrame("inliers", "var(--accent)")],
      },
      {
        ...shared,
        title: "Outliers removed",
        curves: [
          { name: "by the optimiser, running total", colour: "var(--warn)", points: removed },
        ],
      },
    ]),
  );
}
