// The live dashboard. It asks for the status twice a second, and redraws when the catalog changes.

import { ApiError, send } from "./api.js";
import { drawFigure } from "./figures.js";
import { SECOND, parseTime } from "./time.js";
import { drawWaterfall, marginOf, typicalPeak } from "./waterfall/figure.js";
import { fetchMarks, fetchSamples } from "./waterfall/source.js";
import { wholeOf } from "./waterfall/view.js";

const PAUSE_MS = 350;
const LOST_AFTER_MS = 5000;
const LATEST = 6 * SECOND;
const FILTERS = { low_hz: 10, high_hz: 200, remove_common_mode: true, normalize: true };

const byId = (id) => document.getElementById(id);
const { stage, status: statusUrl, figures: figuresUrl } = byId("dashboard").dataset;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let heardAt = Date.now();
let drawn;

async function fetchStatus() {
  const answer = await send("GET", statusUrl, { signal: AbortSignal.timeout(LOST_AFTER_MS) });
  if (answer.redirected || answer.status === 204) return location.reload(); // signed out, or deleted
  for (const part of [...new DOMParser().parseFromString(await answer.text(), "text/html").body.children]) {
    // What has not changed stays, with its focus.
    if (!part.isEqualNode(byId(part.id))) byId(part.id).replaceWith(part);
  }
  heardAt = Date.now();
  document.title = document.title.replace(/^(\[\w+\] )?/, `[${byId("light").dataset.level}] `);
}

/** A page that has lost the server knows nothing, whatever it last showed. Only red stays. */
function doubtLight() {
  const light = byId("light");
  if (Date.now() - heardAt < LOST_AFTER_MS) return;
  if (light.dataset.level !== "red") {
    Object.assign(light, { className: "light unknown" }).dataset.level = "unknown";
    light.querySelector("h2").textContent = "Unknown";
    document.title = document.title.replace(/^\[\w+\]/, "[unknown]");
  }
  light.querySelector("p").textContent = "This page cannot reach the server.";
}

async function drawLatest(fibers) {
  const select = byId("fiber");
  if (select.length !== fibers.length) select.replaceChildren(...fibers.map(({ name, id }) => new Option(name, id)));
  select.hidden = !fibers.length;
  const fiber = fibers.find(({ id }) => id === Number(select.value));
  if (!fiber) return;
  const plot = byId("waterfall");
  const view = { ...wholeOf(fiber), start: parseTime(fiber.end) - LATEST, clockOffset: 0 };
  const { l, r } = marginOf(plot);
  const pixels = { width: Math.max(50, plot.clientWidth - l - r), height: 256 };
  const [samples, { marks }] = await Promise.all([fetchSamples(stage, view, FILTERS, pixels), fetchMarks(byId("totals").dataset.catalog, view)]);
  await drawWaterfall(plot, view, { samples, limit: typicalPeak(samples), marks, picks: [], boxes: [] }, { staticPlot: true, displayModeBar: false });
}

async function redraw() {
  const wanted = `${byId("totals").dataset.revision} ${byId("fiber").value}`;
  if (wanted === drawn) return;
  const { figures, fibers } = await (await send("GET", figuresUrl)).json();
  await Promise.all([...figures.map((figure) => drawFigure(figure)), drawLatest(fibers)]);
  drawn = wanted;
}

async function keepDoing(task) {
  for (;;) {
    await task().catch((error) => {
      if (!(error instanceof ApiError || error instanceof DOMException || error instanceof TypeError)) throw error;
      return pause(1000);
    });
    await pause(PAUSE_MS);
  }
}

setInterval(doubtLight, 1000);
keepDoing(fetchStatus);
keepDoing(redraw);
