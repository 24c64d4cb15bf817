import { drawToWidth, figure, html, legendEntry, svg } from "./dom.js";
import { pathData, range, roundStep } from "./geometry.js";

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} xLabel
 * @property {Curve[]} curves
 * @property {Vector[]} [bands] spans of x in which tracking was lost
 * @property {boolean} [discrete] x counts from 1, and each point is marked
 * @property {boolean} [counts] y is a whole number
 */

const PLOT = { height: 190, left: 46, right: 14, top: 10, bottom: 36 };

/**
 * Round values from `low` to `high`, with their labels.
 * @type {(low: number, high: number, step: number) => {value: number, text: string}[]}
 */
const ticks = (low, high, step) => {
  const first = Math.ceil(low / step);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => {
    const value = (first + i) * step;
    return { value, text: figure(value, decimals) };
  });
};

/**
 * @param {Chart} chart
 * @param {number} width
 */
function plot({ title, xLabel, curves, bands = [], discrete = false, counts = false }, width) {
  const points = curves.flatMap((curve) => curve.points);
  const [xLast, yLargest] = [0, 1].map(
    (i) => range([0, ...points.map((point) => point[i])])[1] || 1,
  );
  const [xLow, xHigh] = discrete ? [0.5, xLast + 0.5] : [0, xLast];
  const xStep = Math.max(roundStep(((xHigh - xLow) * 55) / width), discrete ? 1 : 0);
  const yStep = Math.max(roundStep(yLargest / 5), counts ? 1 : 0);
  const yHigh = Math.ceil(yLargest / yStep) * yStep;
  const [right, floor] = [width - PLOT.right, PLOT.height - PLOT.bottom];
  /** @param {number} value */
  const x = (value) => PLOT.left + ((value - xLow) / (xHigh - xLow)) * (right - PLOT.left);
  /** @param {number} value */
  const y = (value) => floor - (value / yHigh) * (floor - PLOT.top);

  const root = svg("svg", { width, height: PLOT.height, role: "img", "aria-label": title });
  for (const { value, text } of ticks(0, yHigh, yStep)) {
    root.append(
      svg("path", { class: "grid", d: `M${PLOT.left} ${Math.round(y(value)) + 0.5}H${right}` }),
      svg("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
    );
  }
  for (const { value, text } of ticks(xLow, xHigh, xStep)) {
    root.append(svg("text", { x: x(value), y: floor + 15, "text-anchor": "middle" }, text));
  }
  root.append(
    svg("text", { x: (PLOT.left + right) / 2, y: floor + 31, "text-anchor": "middle" }, xLabel),
  );
  for (const [from, to] of bands) {
    const size = { width: Math.max(x(to) - x(from), 2), height: floor - PLOT.top };
    root.append(svg("rect", { class: "band", x: x(from), y: PLOT.top, ...size }));
  }
  for (const { name, colour, points } of curves) {
    const d = pathData(points.map(([at, value]) => [x(at), y(value)]));
    root.append(svg("path", { class: "curve", style: `stroke: ${colour}`, d }));
    for (const [at, value] of discrete ? points : []) {
      const hint = svg("title", {}, `${name}, ${xLabel} ${at}: ${figure(value, counts ? 0 : 3)}`);
      root.append(
        svg("circle", { cx: x(at), cy: y(value), r: 2.75, style: `fill: ${colour}` }, hint),
      );
    }
  }
  return root;
}

/** @param {Chart} chart */
function chartFigure(chart) {
  const lost = chart.bands?.length ? [{ name: "lost", colour: "var(--bad)" }] : [];
  return html(
    "figure",
    {},
    html("h3", {}, chart.title),
    html("div", { class: "legend" }, ...[...chart.curves, ...lost].map(legendEntry)),
    drawToWidth(html("div", { class: "plot" }), (width) => plot(chart, width)),
  );
}

/** Leaves out curves and charts that have no points. @param {Chart[]} charts */
export function chartGrid(charts) {
  const drawable = charts
    .map((chart) => ({ ...chart, curves: chart.curves.filter(({ points }) => points.length > 0) }))
    .filter(({ curves }) => curves.length > 0);
  return html("div", { class: "charts" }, ...drawable.map(chartFigure));
}
