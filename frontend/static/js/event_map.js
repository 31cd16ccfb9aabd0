// A catalog from above, among the site's wells and fibers.

import { getJson } from "./api.js";
import { COLORS, draw, metres } from "./plot.js";
import { shapeTraces } from "./shapes.js";

function caption({ count, placed, id, outlined }) {
  const [all, some, shown] = [count, placed, id.length].map((n) => n.toLocaleString("en"));
  const thinned = id.length < placed ? `, thinned to ${shown}` : "";
  if (!placed) return `${outlined} of ${all} events, as rings or mirror pairs`;
  return placed < count ? `${some} of ${all} events have one place${thinned}` : `${all} events${thinned}`;
}

export async function drawEventMap(element, shapes, { catalog }) {
  const card = element.closest(".card");
  const events = catalog ? await getJson("events/map/", { catalog }) : null;
  card.hidden = !(events?.placed || events?.outlined);
  if (card.hidden) return;

  card.querySelector("small").textContent = caption(events);
  const least = Math.min(...events.magnitude.filter((each) => each !== null));
  const size = events.magnitude.map((each) => (each === null ? 5 : Math.min(4 + 4 * (each - least), 16)));
  const points = {
    name: "Events",
    mode: "markers",
    x: events.east_m,
    y: events.north_m,
    customdata: events.id,
    marker: { size, color: COLORS.accent, opacity: 0.7 },
    hovertext: events.magnitude.map((each) => (each === null ? "" : `M ${each}`)),
    hoverinfo: "x+y+text",
  };
  const outlines = {
    name: "Ring or mirror pair",
    mode: "lines+markers",
    x: events.outline_east_m,
    y: events.outline_north_m,
    line: { color: COLORS.accent, width: 1 },
    marker: { size: 2 },
    opacity: 0.4,
    hoverinfo: "skip",
  };
  const isFirstDraw = !element.data;
  const layout = { xaxis: metres("East"), yaxis: metres("North", { scaleanchor: "x" }), showlegend: shapes.length <= 8 };
  await draw(element, [...shapeTraces(shapes, ["east_m", "north_m"]), outlines, points], layout);
  if (!isFirstDraw) return;
  element.on("plotly_click", ({ points: [{ customdata: id }] }) => id && location.assign(`/events/${id}/waterfall/`));
}
