// The stage's overview. It follows the jobs, and redraws itself when they bring results.

import { toast } from "./notify.js";
import { drawTimeline } from "./timeline.js";
import { attachUploader } from "./upload/panel.js";

const byId = (id) => document.getElementById(id);
let results = byId("activity").dataset.results;

function redraw() {
  drawTimeline(byId("timeline"), byId("summary").dataset).catch((error) => toast(error.message, "error"));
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
