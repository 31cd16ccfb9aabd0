// The comparison page. Its form is its URL, and every view is drawn from the same selection.

import { drawFigure, elementOf } from "./figures.js";
import { toast } from "./notify.js";
import { pageData } from "./plot.js";
import { refresh } from "./refresh.js";
import { formatTime, parseTime } from "./time.js";

const form = document.getElementById("choices");
let loading;

function openWaterfall({ points: [{ customdata, data }] }) {
  if (data.meta) location.assign(`/events/${customdata}/waterfall/?${new URLSearchParams(data.meta)}`);
}

function filterByTime(change) {
  const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
  if (!ends[0]) return;
  [form.elements.start.value, form.elements.end.value] = ends.map((end) => `${formatTime(parseTime(end)).slice(0, 19)}Z`);
  update();
}

const distanceFromScreen = ({ element }) => Math.abs(element.getBoundingClientRect().top - innerHeight / 3);

/** One at a time, the nearest first, so that a large catalog does not freeze the page. */
async function drawAll() {
  const figures = document.getElementById("figures") ? pageData("figures") : [];
  const pending = figures.map((figure) => ({ figure, element: elementOf(figure) }));
  while (pending.length) {
    const { figure, element } = pending.sort((a, b) => distanceFromScreen(a) - distanceFromScreen(b)).shift();
    if (!element.isConnected) return; // newer results have replaced these
    await drawFigure(figure);
    element.on?.("plotly_click", openWaterfall);
    if (figure.id === "rate") element.on?.("plotly_relayout", filterByTime);
    await new Promise((resume) => setTimeout(resume, 20));
  }
}

async function update() {
  const given = [...new FormData(form)].filter(([name, value]) => value || name === "b");
  history.replaceState(null, "", `?${new URLSearchParams(given)}`);
  loading?.abort();
  const { signal } = (loading = new AbortController());
  try {
    await refresh("results", { signal });
    drawAll();
  } catch (error) {
    if (!signal.aborted) toast(error.message, "error");
  }
}

form.addEventListener("change", update);
form.addEventListener("submit", (event) => event.preventDefault());
document.getElementById("clear-filters").addEventListener("click", () => {
  form.querySelectorAll(".body input").forEach((input) => (input.value = ""));
  form.elements.show.value = "all";
  update();
});
drawAll();
