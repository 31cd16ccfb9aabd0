// The stage's overview. It follows the jobs, and redraws itself when they bring results.

import { drawEventMap } from "./event_map.js";
import { toast } from "./notify.js";
import { drawTimeline } from "./timeline.js";
import { attachUploader } from "./upload/panel.js";

const byId = (id) => document.getElementById(id);
let results = byId("activity").dataset.results;

async function redraw() {
  const { dataset } = byId("summary");
  try {
    await drawTimeline(byId("timeline"), dataset);
    await drawEventMap(byId("map"), JSON.parse(byId("shapes").textContent), dataset);
    if (!byId("timeline-card").hidden) Plotly.Plots.resize(byId("timeline")); // it may now share its row
  } catch (error) {
    toast(error.message, "error");
  }
}

document.body.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "summary") redraw();
  if (target.id === "activity" && target.dataset.results !== results) {
    results = target.dataset.results;
    document.body.dispatchEvent(new Event("new-results"));
  }
});

redraw();
if (byId("uploader")) attachUploader(byId("uploader"));
