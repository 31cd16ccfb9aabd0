// The f-k spectrum of the window on show, with the f-k filter's mask over it.

import { ApiError, getJson } from "../api.js";
import { axis, draw } from "../plot.js";
import { POSITIVE } from "./figure.js";
import { windowOf } from "./source.js";

const [card, plot, status] = ["spectrum-card", "fk", "spectrum-status"].map((id) => document.getElementById(id));
const RANGE_DB = 45;

export async function showSpectrum(stage, view, denoising, isWanted, signal) {
  card.hidden = !isWanted;
  if (!isWanted) return;
  Object.assign(status, { textContent: "Computing the spectrum…", className: "" });
  try {
    const spectrum = await getJson(`stages/${stage}/fk-spectrum/`, { ...windowOf(view), ...denoising }, signal);
    Object.assign(status, { textContent: "Before the low and high cuts. A positive wavenumber goes towards higher channels.", className: "" });
    plot.hidden = false;
    await drawSpectrum(spectrum);
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof ApiError)) throw error;
    Object.assign(status, { textContent: error.message, className: "text-bad" });
    plot.hidden = true;
  }
}

function drawSpectrum({ wavenumber_per_m: y, frequency_hz: x, power_db, mask }) {
  const sorted = Float32Array.from(power_db.flat()).sort();
  const zmax = sorted[Math.floor(sorted.length * 0.9995)];
  const colorbar = { title: { text: "Power (dB)", side: "right" }, thickness: 12, outlinewidth: 0 };
  const hovertemplate = "%{z} dB at %{x:.0f} Hz and %{y:.4f} /m<extra></extra>";
  const contours = { coloring: "none", start: 0.02, end: 0.98, size: 0.48 };
  const traces = [
    { type: "heatmap", x, y, z: power_db, zmin: zmax - RANGE_DB, zmax, colorscale: POSITIVE, colorbar, hovertemplate },
    { type: "contour", x, y, z: mask, contours, line: { color: "#fff", width: 1, dash: "dot" }, hoverinfo: "skip" },
  ];
  const layout = { showlegend: false, xaxis: axis("Frequency (Hz)"), yaxis: axis("Wavenumber (1/m)"), uirevision: "kept" };
  return draw(plot, traces, layout);
}
