// Colours that read on both the light and the dark background.
const CLASS_COLOURS = ["#e08a1e", "#9a6ae0", "#1aa7b8", "#3ea55b", "#db5c9d", "#a5803f", "#8f9c1f"];

/** @type {Record<Status, string>} */
export const STATUS_COLOURS = {
  "found again": "#2ea873",
  new: "#4285f0",
  "not seen": "#8d97a5",
  retired: "#e5484d",
};

/** @type {Map<string, string>} */
const colourOfClass = new Map();

/** A class keeps the colour that it first gets. @param {string} label */
export function classColour(label) {
  const colour =
    colourOfClass.get(label) ?? CLASS_COLOURS[colourOfClass.size % CLASS_COLOURS.length];
  colourOfClass.set(label, colour);
  return colour;
}

/** From blue for the first to red for the last. @type {(index: number, count: number) => string} */
export const rampColour = (index, count) =>
  `hsl(${205 + (150 * index) / Math.max(count - 1, 1)} 72% 56%)`;

/** A canvas cannot read the style sheet's variables itself. @param {string} name */
export const themeColour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
