// What the waterfall shows, fetched for one window: samples, events and picks.

import { apiUrl, getJson, send } from "../api.js";
import { SECOND, formatTime, parseTime } from "../time.js";

const MOST_MARKS = 400;
const PICKS_WITHIN_S = 20;

/** The rows of a version 1 .npy file of little-endian float32. Nothing is copied. */
function rowsOf(buffer, rows, columns) {
  const start = 10 + new DataView(buffer).getUint16(8, true);
  return Array.from({ length: rows }, (_, row) => new Float32Array(buffer, start + row * columns * 4, columns));
}

const spanOf = ({ start, end }) => ({ start: formatTime(start), end: formatTime(end) });

export function windowOf(view) {
  return { fiber: view.fiber.id, ...spanOf(view), first_channel: view.firstChannel, stop_channel: view.stopChannel };
}

export async function fetchSamples(stage, view, filters, pixels, signal) {
  const query = { ...windowOf(view), ...filters, ...pixels };
  const response = await send("GET", apiUrl(`stages/${stage}/waterfall/`, query), { signal });
  const grid = JSON.parse(response.headers.get("X-Waterfall"));
  return { ...grid, start: parseTime(grid.start), values: rowsOf(await response.arrayBuffer(), grid.rows, grid.columns) };
}

/** Each mark is {time, text}, and has an id unless there are so many that it stands for several. */
export async function fetchMarks(catalog, view, signal) {
  if (!catalog) return { count: 0, marks: [] };
  // `clockOffset` is how far the recordings' clock is ahead of the catalog's.
  const query = { catalog, ...spanOf({ start: view.start - view.clockOffset, end: view.end - view.clockOffset }) };
  const timeOf = (text) => parseTime(text) + view.clockOffset;
  const { count, results } = await getJson("events/", { ...query, page_size: MOST_MARKS }, signal);
  if (count <= MOST_MARKS) {
    return { count, marks: results.map(({ id, time, event_id }) => ({ id, time: timeOf(time), text: `Event ${event_id}` })) };
  }
  const { bin_s, bins } = await getJson("events/rate/", { ...query, bins: MOST_MARKS }, signal);
  const marks = bins.map((bin) => ({ time: timeOf(bin.start) + (bin_s * SECOND) / 2, text: `${bin.count} event(s)` }));
  return { count, marks };
}

export async function fetchPicks(catalog, view, signal) {
  if (!catalog || view.end - view.start > PICKS_WITHIN_S * SECOND) return { picks: [], boxes: [] };
  const span = spanOf({ start: view.start - 3 * SECOND, end: view.end });
  const { results } = await getJson("detections/", { catalog, fiber: view.fiber.name, ...span }, signal);
  const picks = results.flatMap(({ time, picks }) =>
    picks.map(({ phase, channels, delays_us }) => ({ phase, channels, times: delays_us.map((delay) => parseTime(time) + delay) })),
  );
  return { picks, boxes: results.flatMap((detection) => detection.boxes) };
}

/** The catalog's nearest event after `time`, or before it if `direction` is -1. */
export async function fetchNeighbor(catalog, time, direction) {
  const side = direction > 0 ? { start: formatTime(time + 1) } : { end: formatTime(time), ordering: "-time" };
  const [event] = (await getJson("events/", { catalog, ...side, page_size: 1 })).results;
  return event && { id: event.id, time: parseTime(event.time) };
}
