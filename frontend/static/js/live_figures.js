// Draws the page's figures, and keeps #live fresh for as long as it is marked busy.

import { drawFigure } from "./figures.js";
import { pageData } from "./plot.js";
import { refresh } from "./refresh.js";

const PAUSE_MS = 2000;
let timer;

function show() {
  pageData("figures").forEach((figure) => drawFigure(figure));
  clearTimeout(timer);
  if ("busy" in document.getElementById("live").dataset) timer = setTimeout(update, PAUSE_MS);
}

async function update() {
  // An open dialog would be thrown away with what was typed in it.
  if (!document.querySelector("dialog[open]")) await refresh("live", { quietly: true }).catch(console.warn);
  show();
}

document.body.addEventListener("changed-data", update);
show();
