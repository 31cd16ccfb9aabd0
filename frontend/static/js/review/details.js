// Everything on the event page apart from the waterfalls.

import { getJson } from "../api.js";
import { COLORS, SERIES, around, axis, draw, metres, plainText } from "../plot.js";
import { shapeTraces } from "../shapes.js";

const byId = (id) => document.getElementById(id);
const make = (tag, textContent, className = "") => Object.assign(document.createElement(tag), { textContent, className });
const QUIET = { displayModeBar: false };
const SHAPES = { point: "A point", mirror: "A mirror pair: the side is unknown", ring: "A ring: the azimuth is unknown" };
const METHODS = { stack: "Stacking", network: "A network", "guided-waves": "Guided waves" };
const BADGES = { accepted: "succeeded", rejected: "failed" };

function length(value, error) {
  const whole = (metres) => (Math.round(metres) + 0).toLocaleString("en"); // adding 0 turns -0 into 0
  return value == null ? null : `${whole(value)}${error == null ? "" : ` ± ${whole(Math.ceil(error))}`} m`;
}

function facts({ event, location, sizes }) {
  const fit = location?.picks_used && `${(location.rms_s * 1000).toFixed(1)} ms RMS on ${location.picks_used} picks, ${location.picks_rejected} left out`;
  return {
    "Time (UTC)": event.time.replace("T", " ").slice(0, 23),
    "Seen by": event.fibers.join(", ") + (event.fibers.length === 1 ? " alone" : ""),
    Confidence: event.confidence?.toFixed(2),
    Location: SHAPES[event.shape] ?? (event.unlocated_reason && `None: ${event.unlocated_reason}`),
    "Found by": location?.method && `${METHODS[location.method]} on ${location.fiber} alone, with no stated error`,
    East: length(event.east_m),
    North: length(event.north_m),
    Depth: length(event.depth_m, event.depth_error_m),
    "From the axis": length(event.radial_m),
    "From a fiber": length(event.range_m, event.range_error_m),
    Fit: fit,
    Magnitude: event.magnitude == null ? sizes.local : `${event.magnitude.toFixed(2)} ${event.magnitude_type}`,
    Moment: sizes.moment,
    Notes: location?.notes?.join(" "),
  };
}

function historyItem({ user, time, summary, undone }) {
  const item = make("li", "");
  item.append(make("span", summary, undone ? "undone" : ""), make("small", `${user}, ${time.replace("T", " ").slice(0, 19)} UTC`));
  return item;
}

function drawResiduals({ picks }) {
  const traces = Object.entries(picks).flatMap(([name, curves], index) =>
    curves.map((curve) => ({
      name: `${plainText(name)} ${curve.phase}`,
      x: curve.channels,
      y: curve.residuals_ms ?? [],
      mode: "markers",
      marker: { size: 4, color: SERIES[index % SERIES.length], symbol: curve.phase === "P" ? "circle" : "circle-open" },
    })),
  );
  const visible = traces.some(({ y }) => y.length);
  const annotations = visible ? [] : [{ text: "It has not been located from picks.", showarrow: false, xref: "paper", yref: "paper" }];
  const layout = { annotations, xaxis: axis("Channel", { visible }), yaxis: axis("Residual (ms)", { zeroline: true, visible }) };
  return draw(byId("residuals"), traces, layout, QUIET);
}

/** An imported event has a place, but no region. */
function drawRegion(id, event, region, shapes, axes, title) {
  const outlines = region ?? (axes.every((name) => event[name] != null) ? [axes.map((name) => [event[name]])] : []);
  const look = { mode: "lines+markers", marker: { size: region ? 3 : 10 }, line: { color: COLORS.contrast, width: 2 }, hoverinfo: "x+y" };
  const traces = [...shapeTraces(shapes, axes), ...outlines.map(([x, y]) => ({ x, y, ...look }))];
  const [x, y] = [0, 1].map((index) => (outlines.length ? around(outlines.flatMap((line) => line[index])) : undefined));
  const upright = title === "Depth" ? (y ? { range: y.reverse() } : { autorange: "reversed" }) : { range: y };
  const layout = { xaxis: metres("East", { range: x }), yaxis: metres(title, { scaleanchor: "x", ...upright }) };
  return draw(byId(id), traces, { showlegend: false, margin: { l: 60, r: 16, t: 12, b: 48 }, ...layout }, { modeBarButtons: [["autoScale2d"]] });
}

async function showCoherence(event) {
  byId("coherence").textContent = "Scanning…";
  const describe = ({ fiber, semblance, ratio }) => `${fiber}: ${semblance.toFixed(2)}, ${ratio.toFixed(1)} × background`;
  byId("coherence").textContent = await getJson(`events/${event.id}/coherence/`).then(
    (scores) => scores.map(describe).join("; ") || "No fiber can be scanned at this time.",
    (error) => error.message,
  );
}

export function showDetails(evidence, shapes) {
  const { event, history, outlines, geophone_picks } = evidence;
  byId("title").textContent = `Event ${event.event_id}`;
  Object.assign(byId("status"), { textContent: event.status, className: `badge ${BADGES[event.status] ?? ""}` });
  byId("coherence").textContent = "";
  byId("measure-coherence").onclick = () => showCoherence(event);
  byId("in-waterfall").href = `/events/${event.id}/waterfall/`;
  byId("is-shot")?.setAttribute("href", `${byId("is-shot").dataset.base}?event=${event.id}`);
  byId("geophone-lines").value = geophone_picks.map(({ name, phase, time }) => `${name}, ${phase}, ${time}`).join("\n");
  const known = Object.entries(facts(evidence)).filter(([, value]) => value);
  byId("solution").replaceChildren(...known.flatMap(([name, value]) => [make("dt", name), make("dd", value)]));
  byId("history").replaceChildren(...(history.length ? history.map(historyItem) : [make("li", "Nobody has changed this event.", "muted")]));
  byId("region-note").hidden = !evidence.location?.region;
  drawResiduals(evidence);
  drawRegion("region-map", event, outlines.map, shapes, ["east_m", "north_m"], "North");
  drawRegion("region-section", event, outlines.east, shapes, ["east_m", "depth_m"], "Depth");
}

export function showTrace(name, trace) {
  byId("trace-name").textContent = name;
  const { values = [], start_s, sample_rate_hz, units, frequency_hz = [], amplitude = [] } = trace ?? {};
  const line = { mode: "lines", line: { width: 1 } };
  const margin = { l: 60, r: 16, t: 12, b: 48 };
  const samples = { ...line, y: values, x0: start_s, dx: 1 / sample_rate_hz };
  draw(byId("wiggle"), [samples], { margin, xaxis: axis("Seconds after the event's time"), yaxis: axis(plainText(units || "Amplitude")) }, QUIET);
  const log = { type: "log", dtick: 1, exponentformat: "power" };
  const spectrum = { ...line, x: frequency_hz.slice(1), y: amplitude.slice(1) };
  draw(byId("spectrum"), [spectrum], { margin, xaxis: axis("Frequency (Hz)", log), yaxis: axis(units ? `${plainText(units)} × s` : "Amplitude", log) }, QUIET);
}
