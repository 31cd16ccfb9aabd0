// The waterfall page: every pan, zoom or change of filter fetches the window anew.

import { ApiError } from "../api.js";
import { toast } from "../notify.js";
import { pageData } from "../plot.js";
import { SECOND, formatDuration } from "../time.js";
import { drawWaterfall, marginOf, typicalPeak } from "./figure.js";
import { fetchMarks, fetchNeighbor, fetchPicks, fetchSamples } from "./source.js";
import { showSpectrum } from "./spectrum.js";
import { AROUND_EVENT, readUrl, settingsOf, tidy, wholeOf, writeUrl } from "./view.js";

const [plot, controls, status] = ["waterfall", "controls", "view-status"].map((id) => document.getElementById(id));
const fibers = pageData("fibers");
let view = readUrl(fibers, controls);
let shown, origin, loading;

function pixels() {
  const fit = (size) => Math.min(2000, Math.max(50, size));
  const { l, r, t, b } = marginOf(plot);
  return { width: fit(plot.clientWidth - l - r), height: fit(plot.clientHeight - t - b) };
}

/** Also shows only the controls that matter to it. */
function denoisingOf({ part, denoiser, min_velocity_m_s, spectrum }) {
  controls.querySelector('[data-when="denoising"]').hidden = part === "raw";
  controls.querySelector('[data-when="fk"]').hidden = !spectrum && (part === "raw" || denoiser !== "fk");
  return { part, [Number(denoiser) ? "model" : "method"]: denoiser, min_velocity_m_s };
}

async function load() {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  const { catalog, picks: withPicks, spectrum, low_hz, high_hz, remove_common_mode, normalize } = settingsOf(controls);
  const denoising = denoisingOf(settingsOf(controls));
  // A denoiser has taken the common mode out already, and a median would take signal with it.
  const filters = { low_hz, high_hz, remove_common_mode: remove_common_mode && denoising.part !== "denoised", normalize, ...denoising };
  writeUrl(view, controls);
  showSpectrum(plot.dataset.stage, view, denoising, spectrum, signal);
  plot.ariaBusy = "true";
  if (denoising.part !== "raw") report("Denoising…", "");
  try {
    const [samples, events, detected] = await Promise.all([
      fetchSamples(plot.dataset.stage, view, filters, pixels(), signal),
      fetchMarks(catalog, view, signal),
      fetchPicks(withPicks && catalog, view, signal),
    ]);
    shown = { samples, peak: typicalPeak(samples), marks: events.marks, ...detected };
    report(describe(samples, denoising.part, catalog ? events.count : null), "");
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof ApiError)) throw error;
    shown = { marks: [], picks: [], boxes: [] };
    report(error.message, "text-bad");
  }
  await paint();
  plot.ariaBusy = String(signal.aborted);
}

const report = (textContent, className) => Object.assign(status, { textContent, className });

function describe({ source, step_s, note }, part, events) {
  const length = formatDuration((view.end - view.start) / SECOND);
  const marked = events === null ? "" : `, ${events.toLocaleString("en")} event${events === 1 ? "" : "s"}`;
  return `${length}${marked}. ${{ raw: "From", denoised: "Denoised from", removed: "Removed from" }[part]} the ${source}, ${formatDuration(step_s)} a column. ${note ?? ""}`;
}

async function paint() {
  const gainDb = Number(controls.gain.value);
  controls.querySelector("output").value = `${gainDb > 0 ? "+" : ""}${gainDb} dB`;
  const isFirstDraw = !plot.data;
  origin = await drawWaterfall(plot, view, { ...shown, limit: shown.peak / 10 ** (gainDb / 20) });
  if (!isFirstDraw) return;
  plot.on("plotly_relayout", followAxes);
  plot.on("plotly_click", ({ points: [{ customdata }] }) => customdata?.time && showEvent(customdata));
}

function go(changes) {
  view = tidy({ ...view, ...changes });
  load();
}

function stretch(from, to) {
  const length = view.end - view.start;
  go({ start: view.start + from * length, end: view.start + to * length });
}

function showEvent({ id, time }) {
  go({ event: id, start: time - AROUND_EVENT.before, end: time + AROUND_EVENT.after });
}

async function stepToEvent(direction) {
  if (!controls.catalog?.value) return;
  const current = shown?.marks.find(({ id }) => id === view.event);
  // The first event's origin may lie before the first sample.
  const early = view.start <= wholeOf(view.fiber).start ? 30 * SECOND : 0;
  const from = current?.time ?? (direction > 0 ? view.start - early : view.end);
  const event = await fetchNeighbor(controls.catalog.value, from - view.clockOffset, direction);
  if (event) showEvent({ id: event.id, time: event.time + view.clockOffset });
  else toast(`There is no ${direction > 0 ? "later" : "earlier"} event.`);
}

const MOVES = {
  left: () => stretch(-0.5, 0.5),
  right: () => stretch(0.5, 1.5),
  in: () => stretch(0.25, 0.75),
  out: () => stretch(-0.5, 1.5),
  whole: () => go(wholeOf(view.fiber)),
  next: () => stepToEvent(1),
  previous: () => stepToEvent(-1),
};
const KEYS = { ArrowLeft: "left", ArrowRight: "right", "+": "in", "=": "in", "-": "out", 0: "whole", n: "next", p: "previous" };

function followAxes(change) {
  if (!Object.keys(change).some((key) => key.includes("range") || key === "autosize")) return;
  const [start, end] = plot.layout.xaxis.range.map((seconds) => origin + seconds * SECOND);
  const [stopChannel, firstChannel] = plot.layout.yaxis.range.map((edge) => edge + 0.5);
  go({ start, end, firstChannel, stopChannel });
}

controls.addEventListener("submit", (event) => event.preventDefault());
controls.gain.addEventListener("input", () => shown && paint());
controls.addEventListener("change", ({ target }) => {
  if (target === controls.gain) return writeUrl(view, controls);
  if (target === controls.catalog) return go({ clockOffset: 0, event: null });
  if (target !== controls.fiber) return load();
  const fiber = fibers.find(({ id }) => id === Number(target.value));
  go({ fiber, firstChannel: 0, stopChannel: fiber.channels });
});
document.querySelectorAll("[data-move]").forEach((button) => button.addEventListener("click", MOVES[button.dataset.move]));
document.addEventListener("keydown", (event) => {
  if (event.target.closest("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  MOVES[KEYS[event.key]]?.();
});
load();
