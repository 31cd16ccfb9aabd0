// The preview of a table. A correction is stored in its mapping, and the table is read again.

import { ApiError, apiUrl, send } from "../api.js";
import { showProblems } from "../forms.js";
import { toast } from "../notify.js";
import { pageData } from "../plot.js";
import { refresh } from "../refresh.js";
import { drawPreview } from "./figure.js";

const byId = (id) => document.getElementById(id);
const data = () => pageData("preview-data");

function plot() {
  if (byId("preview-plot")) drawPreview(byId("preview-plot"), data());
}

/** Only what the user states is stored, so that the rest is detected anew in its light. */
function stating(path, text) {
  const mapping = data().stated;
  const [name, role] = path.split(".");
  const target = role ? (mapping[name] ??= {}) : mapping;
  if (name === "columns") target[role] = text || null;
  else if (!text) delete target[role ?? name];
  else target[role ?? name] = name === "missing_values" ? text.split(/\s+/).map((mark) => (isFinite(mark) ? Number(mark) : mark)) : text;
  return mapping;
}

async function readWith(mapping) {
  byId("preview").ariaBusy = "true";
  try {
    await send("PATCH", apiUrl(`tables/${data().table.id}/`), { body: { mapping } });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    byId("preview").ariaBusy = "false";
    return showProblems(byId("mapping"), error.problems.map(([name, text]) => [name.replace(/^mapping\.?/, ""), text]));
  }
  let focused;
  await refresh("preview", { beforeSwap: () => (focused = document.activeElement.id) });
  if (focused) focusOn(byId(focused));
  plot();
}

function focusOn(input) {
  input?.closest("details")?.setAttribute("open", "");
  input?.focus();
}

async function saveMapping(form) {
  const { table, resolved } = data();
  const body = { site: table.site, kind: table.kind, name: form.elements.name.value, mapping: resolved };
  try {
    await send("POST", apiUrl("saved-mappings/"), { body });
  } catch (error) {
    return showProblems(form, error.problems);
  }
  byId("save-mapping").close();
  toast("The mapping is saved.");
}

document.addEventListener("change", ({ target }) => {
  if (target.closest("#mapping")) readWith(stating(target.name, target.value.trim()));
});
document.addEventListener("click", ({ target: { dataset, value } }) => {
  if (dataset.answers) readWith(stating(dataset.answers, value));
  if (dataset.pointsTo) focusOn(byId("mapping").querySelector(`[name^="${dataset.pointsTo}"]`));
  if ("resets" in dataset) readWith({});
});
document.addEventListener("submit", (event) => {
  if (event.target.dataset.api) return;
  if (event.target.closest("#preview, #save-mapping")) event.preventDefault();
  if (event.target.closest("#save-mapping")) saveMapping(event.target);
});
plot();
