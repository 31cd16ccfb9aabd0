// A small plot of what a table holds, in which a wrong unit or a swapped column stands out.

import { COLORS, axis, draw, metres } from "../plot.js";
import { shapeTraces } from "../shapes.js";

function map(values, shapes, kind) {
  const isLine = kind === "survey" || kind === "channels";
  const rows = {
    name: "This table",
    x: values.east_m,
    y: values.north_m,
    mode: isLine ? "lines+markers" : "markers",
    marker: { color: COLORS.contrast, size: isLine ? 3 : 5, opacity: 0.7 },
  };
  const layout = { xaxis: metres("East"), yaxis: metres("North", { scaleanchor: "x" }) };
  return [[...shapeTraces(shapes, ["east_m", "north_m"]), rows], layout];
}

function profile({ depth_m, vp_m_s, vs_m_s }) {
  const line = (name, x) => ({ name, x, y: depth_m, mode: "lines", line: { shape: "vh" } });
  const layout = { xaxis: axis("Velocity (m/s)"), yaxis: metres("Depth", { autorange: "reversed" }) };
  return [[line("P", vp_m_s), ...(vs_m_s ? [line("S", vs_m_s)] : [])], layout];
}

function pumping({ time, rate_m3_min, pressure_mpa }) {
  const traces = [
    { name: "Rate", x: time, y: rate_m3_min ?? [] },
    { name: "Pressure", x: time, y: pressure_mpa ?? [], yaxis: "y2" },
  ];
  const yaxis2 = axis("Pressure (MPa)", { overlaying: "y", side: "right", showgrid: false });
  return [traces, { xaxis: axis("Time (UTC)"), yaxis: axis("Rate (m³/min)"), yaxis2 }];
}

function times({ time }) {
  const layout = { xaxis: axis("Time (UTC)"), yaxis: axis("Share of events (%)") };
  return [[{ type: "histogram", name: "Events", x: time, nbinsx: 40, histnorm: "percent" }], layout];
}

export function drawPreview(element, { table, values, shapes }) {
  const figure = { velocity: profile, pumping }[table.kind] ?? (values.east_m ? map : times);
  return draw(element, ...figure(values, shapes, table.kind), { displayModeBar: false });
}
