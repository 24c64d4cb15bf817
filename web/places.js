// How a run stands to the map: the places that it recognised, and what stayed unconfirmed.
import { card, counted, figure, html, tile } from "./dom.js";
import { plus, sum } from "./geometry.js";

/** @type {Record<string, string>} */
const PLACE_KINDS = { start: "start borne out", relocalized: "place found", loop: "loop closed" };
/** @type {Record<string, string>} */
const CAUSES = {
  start_unknown: "the start is unknown",
  start_not_borne_out: "too few objects bore out the start",
  start_contradicted: "the map contradicts the start",
  tracking_lost: "tracking was lost",
  map_contradicts: "the mapped objects were not found",
  adjustment_failed: "the adjustment failed",
};

/** @param {Place} place */
export const placeText = ({ kind, confirmed }) => (confirmed ? PLACE_KINDS[kind] : "assumed");

/** @param {Run} run */
export function placeTiles({ objects, places, unconfirmed, live, placed }) {
  const shiftsM = objects
    .flatMap(({ centre, earlier }) =>
      earlier ? [Math.hypot(...plus(centre, earlier.centre, -1))] : [],
    )
    .sort((a, b) => a - b);
  const loops = places.filter(({ kind, confirmed }) => kind === "loop" && confirmed);
  const frames = sum(unconfirmed.map((stretch) => stretch.last_frame - stretch.first_frame + 1));
  if (live)
    return [tile("Placed", placed, "the latest pose", placed === "confirmed" ? "good" : "warn")];
  return [
    tile("Agreement", figure(shiftsM[shiftsM.length >> 1], 2, " m"), "median move of those found"),
    tile("Loops closed", figure(loops.length), "and confirmed"),
    tile("Unconfirmed", figure(frames), "frames", frames > 0 ? "warn" : ""),
  ];
}

/** None if there is nothing to list. @param {Run} run */
export function placeCards({ places, unconfirmed }) {
  const events = [
    ...places.map((place) => ({
      frame: place.frame,
      tone: place.confirmed ? "" : "warn",
      text:
        `Frame ${place.frame}: ${placeText(place)}, by ${counted(place.objects, "object")}; ` +
        `the pose moved ${figure(place.correction_m, 2, " m")}.`,
    })),
    ...unconfirmed.map(({ first_frame, last_frame, cause }) => ({
      frame: first_frame,
      tone: "warn",
      text: `Frames ${first_frame} to ${last_frame}: unconfirmed, as ${CAUSES[cause]}.`,
    })),
  ].sort((a, b) => a.frame - b.frame);
  const items = events.map(({ tone, text }) => html("li", { class: tone }, text));
  return events.length > 0 ? [card("Places", html("ul", { class: "places" }, ...items))] : [];
}
