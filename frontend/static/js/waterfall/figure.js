// Draws one window of samples, with events and picks over it.

import { COLORS, axis, draw, plainText } from "../plot.js";
import { SECOND, formatTime } from "../time.js";
import { clockTicks, metreTicks } from "./ticks.js";

/** A phone has no room for the color bar or the second axis. */
const isNarrow = (element) => element.clientWidth < 560;
export const marginOf = (element) => (isNarrow(element) ? { l: 52, r: 16, t: 40, b: 64 } : { l: 64, r: 160, t: 40, b: 64 });

const evenly = (colors) => colors.map((color, i) => [i / (colors.length - 1), color]);
const SIGNED = evenly(["#053061", "#3f8ec0", "#fbfbfb", "#d6604d", "#67001f"]);
export const POSITIVE = evenly(["#0a1423", "#173f66", "#1f8a8f", "#a6d96a", "#fffbd0"]);
export const PHASE_COLORS = { P: "#0a7d2c", S: "#7a1fa2" };

/** The amplitude that takes the strongest color at no gain. A few spikes must not set it. */
export function typicalPeak({ values, kind }) {
  const sizes = [];
  const stride = Math.ceil((values.length * (values[0]?.length ?? 0)) / 40_000) | 1;
  values.forEach((row, r) => {
    for (let i = r % stride; i < row.length; i += stride) if (row[i]) sizes.push(Math.abs(row[i]));
  });
  const sorted = Float32Array.from(sizes).sort();
  return sorted[Math.floor(sorted.length * (kind === "waveform" ? 0.99 : 0.995))] ?? 1;
}

export function heatmap(samples, origin, limit) {
  const isSigned = samples.kind === "waveform";
  const title = `${isSigned ? "Amplitude" : "Envelope"}${samples.units ? ` (${plainText(samples.units)})` : ""}`;
  return {
    type: "heatmap",
    z: samples.values,
    x0: (samples.start - origin) / SECOND,
    dx: samples.step_s,
    y0: samples.first_channel,
    dy: samples.channel_step,
    zmin: isSigned ? -limit : 0,
    zmax: limit,
    colorscale: isSigned ? SIGNED : POSITIVE,
    colorbar: { title: { text: title, side: "right" }, thickness: 12, outlinewidth: 0, xref: "container", x: 1, xanchor: "right", exponentformat: "power" },
    hoverongaps: false,
    hovertemplate: `%{z:.3g} on channel %{y:.0f}<br>${formatTime(origin).slice(11, 19)} + %{x:.4f} s<extra></extra>`,
  };
}

function markTrace(marks, selected, seconds) {
  return {
    name: "Events",
    x: marks.map((mark) => seconds(mark.time)),
    y: marks.map(() => 1),
    yaxis: "y3",
    customdata: marks,
    hovertext: marks.map((mark) => `${plainText(mark.text)} at ${formatTime(mark.time).slice(11, 23)}`),
    hoverinfo: "text",
    mode: "markers",
    cliponaxis: false,
    marker: {
      symbol: "triangle-down",
      size: marks.map((mark) => (mark.id === selected ? 17 : 12)),
      color: COLORS.contrast,
      opacity: 1,
      line: { color: "#fff", width: 1 },
    },
  };
}

function pickTraces(picks, seconds) {
  return Object.entries(PHASE_COLORS).map(([phase, color]) => {
    const sets = picks.filter((set) => set.phase === phase);
    return {
      name: `${phase} picks`,
      x: sets.flatMap((set) => set.times.map(seconds)),
      y: sets.flatMap((set) => set.channels),
      mode: "markers",
      marker: { color, size: 3.5 },
      hoverinfo: "skip",
    };
  });
}

function boxTrace(boxes, seconds) {
  const corners = boxes.flatMap(({ start_ns, end_ns, first_channel: top, last_channel: bottom, confidence }) => {
    const [left, right] = [start_ns, end_ns].map((time) => seconds(time / 1000));
    return [[left, top, confidence.toFixed(2)], [right, top], [right, bottom], [left, bottom], [left, top], [null, null]];
  });
  const [x, y, text] = [0, 1, 2].map((column) => corners.map((corner) => corner[column] ?? null));
  return { name: "Boxes", x, y, text, mode: "lines+text", textposition: "bottom right", line: { color: "#17232e", width: 2 }, hoverinfo: "skip" };
}

/** Returns the instant from which the x axis counts seconds. */
export async function drawWaterfall(element, view, { samples, limit, marks, picks, boxes }, config = {}) {
  const origin = Math.floor(view.start / SECOND) * SECOND;
  const seconds = (time) => (time - origin) / SECOND;
  const range = [view.stopChannel - 0.5, view.firstChannel - 0.5];
  const [margin, scale] = [marginOf(element), !isNarrow(element) && view.fiber.scale];
  const bare = { showgrid: false, ticks: "outside", automargin: false };
  const selected = marks.filter((mark) => mark.id === view.event);
  const traces = [
    ...(samples ? [{ ...heatmap(samples, origin, limit), showscale: !isNarrow(element) }] : []),
    ...pickTraces(picks, seconds),
    boxTrace(boxes, seconds),
    markTrace(marks, view.event, seconds),
    { x: [null], y: [null], yaxis: "y2", showlegend: false }, // an axis shows only if a trace uses it
  ];
  const layout = {
    margin,
    plot_bgcolor: "#d9dee3", // what shows through a gap
    dragmode: element.layout?.dragmode ?? "zoom",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.015, yanchor: "bottom", itemsizing: "constant" },
    xaxis: axis("Time (UTC)", {
      ...bare,
      range: [seconds(view.start), seconds(view.end)],
      ...clockTicks(view.start, view.end, origin, Math.max(2, (element.clientWidth - margin.r) / 130)),
    }),
    yaxis: axis("Channel", { ...bare, range, dtick: range[0] - range[1] < 12 ? 1 : undefined }),
    yaxis2: scale
      ? axis(scale.title, { ...bare, range, matches: "y", overlaying: "y", side: "right", ...metreTicks(scale, range[1], range[0]) })
      : { visible: false, overlaying: "y" },
    yaxis3: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
    shapes: selected.map(({ time }) => ({
      type: "line",
      x0: seconds(time),
      x1: seconds(time),
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: COLORS.contrast, width: 1.5, dash: "dash" },
    })),
  };
  const modeBarButtons = [["zoom2d", "pan2d", "toImage"]];
  await draw(element, traces, layout, { scrollZoom: true, doubleClick: false, showTips: false, displayModeBar: true, modeBarButtons, ...config });
  return origin;
}
