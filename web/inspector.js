import { figure, html, legendEntry, note, svg, swatch } from "./dom.js";
import { distance, pathData, projectEllipsoid } from "./geometry.js";
import { classColour } from "./palette.js";

const BOX = { name: "detected box", colour: "#ffbe28" };
const ELLIPSOID = { name: "mapped ellipsoid", colour: "#22d3ee" };

/** @type {(shape: Shape, photo: Photo) => Element[]} */
const photoWithOverlay = (shape, { jpeg, size: [width, height], box, pixel_from_map }) => {
  const { outline, equator } = projectEllipsoid(shape, pixel_from_map);
  const [left, top, right, bottom] = box;
  const picture = svg(
    "svg",
    // Pixel (0, 0) is the centre of the top-left pixel.
    {
      class: "photo",
      viewBox: `-0.5 -0.5 ${width} ${height}`,
      role: "img",
      "aria-label": "The object as the camera saw it",
    },
    svg("image", { href: `data:image/jpeg;base64,${jpeg}`, x: -0.5, y: -0.5, width, height }),
    svg("rect", { x: left, y: top, width: right - left, height: bottom - top, stroke: BOX.colour }),
    svg("path", { class: "outline", d: pathData(outline), stroke: ELLIPSOID.colour }),
    svg("path", { d: pathData(equator), stroke: ELLIPSOID.colour, opacity: 0.5 }),
  );
  return [picture, html("div", { class: "legend" }, legendEntry(BOX), legendEntry(ELLIPSOID))];
};

/** @type {(values: Vector, separator: string) => string} */
const metres = (values, separator) =>
  `${values.map((value) => figure(value, 2)).join(separator)} m`;

/** @param {MapObject} object */
function objectFigures({ centre, axes, earlier, record, status, name, is_pinned }) {
  const rows = [
    ...(name ? [["Name", name]] : []),
    [is_pinned ? "Pinned at" : "Centre", metres(centre, ", ")],
    [
      "Size",
      metres(
        axes.map((axis) => 2 * Math.hypot(...axis)),
        " × ",
      ),
    ],
  ];
  if (record) {
    rows.push(
      [
        "Centre sigma",
        metres(
          [0, 3, 5].map((i) => Math.sqrt(record.covariance[i])),
          ", ",
        ),
      ],
      ["Boxes", figure(record.observations)],
      ["Deployments seen", figure(record.deployments_seen)],
      ["Still there", figure(100 * (1 - record.absence), 0, "% likely")],
    );
    if (record.classes)
      rows.push([
        "Called",
        record.classes.map(([label, boxes]) => `${label} ${boxes}×`).join(", "),
      ]);
  }
  if (earlier && status === "found again")
    rows.push(["Shift from earlier map", figure(distance(centre, earlier.centre), 3, " m")]);
  return html(
    "dl",
    {},
    ...rows.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}

/** @param {MapObject} object */
export const objectDetails = (object) => [
  html(
    "h3",
    {},
    swatch(classColour(object.label)),
    `${object.label} ${object.id} · ${object.status}`,
  ),
  ...(object.photo ? photoWithOverlay(object, object.photo) : []),
  ...(object.photo === null ? [note("This run has no picture of it.")] : []),
  objectFigures(object),
];
