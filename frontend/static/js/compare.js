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

/** Each figure is drawn as it nears the screen, so a large catalog does not freeze the page. */
function drawAll() {
  for (const figure of document.getElementById("figures") ? pageData("figures") : []) {
    const element = elementOf(figure);
    const onSight = async ([{ isIntersecting }], watcher) => {
      if (!isIntersecting) return;
      watcher.disconnect();
      await drawFigure(figure);
      element.on("plotly_click", openWaterfall);
      if (figure.id === "rate") element.on("plotly_relayout", filterByTime);
    };
    new IntersectionObserver(onSight, { rootMargin: "900px" }).observe(element);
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
