// Builds elements. Strings always become text, never markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */
/** @typedef {Node | string} Child */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Attributes, ...children: Child[]) => HTMLElementTagNameMap[K]} */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} text */
export const note = (text) => html("p", { class: "note" }, text);

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) =>
  html("section", { class: "card" }, html("h2", {}, title), ...children);

/** @param {string} colour */
export const swatch = (colour) => html("i", { class: "swatch", style: `background: ${colour}` });

/** @param {{name: string, colour: string}} entry */
export const legendEntry = ({ name, colour }) => html("span", {}, swatch(colour), name);

/** @type {(label: string, value: string, detail: string, tone?: string) => HTMLElement} */
export const tile = (label, value, detail, tone = "") =>
  html(
    "dl",
    { class: "tile" },
    html("dt", {}, label),
    html("dd", { class: `value ${tone}` }, value),
    html("dd", { class: "note" }, detail),
  );

/** @type {(label: string, action: () => void, attributes?: Attributes) => HTMLElement} */
export const button = (label, action, attributes = {}) => {
  const element = html("button", attributes, label);
  element.addEventListener("click", action);
  return element;
};

/** @type {(value: number | null | undefined, decimals?: number, unit?: string) => string} */
export const figure = (value, decimals = 0, unit = "") => {
  if (typeof value !== "number") return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", digits).replace(/^-(?=[0.]+$)/, "") + unit;
};

/** @param {number} metres */
export const distanceText = (metres) =>
  metres < 1000 ? figure(metres, 1, " m") : figure(metres / 1000, 2, " km");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(title: string, subtitle: string) => void} */
export const setHeading = (title, subtitle) => {
  document.title = `${title} · Cairn`;
  byId("title").textContent = title;
  byId("subtitle").textContent = subtitle;
};

/**
 * Keeps `host` filled with a drawing made for its width.
 * @param {HTMLElement} host
 * @param {(width: number) => Node} draw
 */
export function drawToWidth(host, draw) {
  let drawnWidth = 0;
  const observer = new ResizeObserver(() => {
    if (!host.isConnected) observer.disconnect();
    if (host.clientWidth === drawnWidth || host.clientWidth === 0) return;
    drawnWidth = host.clientWidth;
    host.replaceChildren(draw(drawnWidth));
  });
  observer.observe(host);
  return host;
}
