// Sends forms and buttons marked data-api="METHOD URL" to the REST API.
//
// Afterwards the page goes to data-next, or announces the change if data-in-place, or reloads.

import { ApiError, send } from "./api.js";
import { announceChange, toast } from "./notify.js";

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.value !== "") return input.type === "number" ? input.valueAsNumber : input.value;
  return { null: null, text: "" }[input.closest("[data-when-empty]")?.dataset.whenEmpty];
}

/** The form as JSON, where a name such as "a.b" nests. A form with files stays a FormData. */
export function bodyOf(form) {
  if (form.querySelector('input[type="file"]')) return new FormData(form);
  const body = {};
  for (const input of form.querySelectorAll("[name]")) {
    const path = input.name.split(".");
    const key = path.pop();
    path.reduce((parent, name) => (parent[name] ??= {}), body)[key] = valueOf(input);
  }
  return body;
}

export function showProblems(form, problems) {
  form.querySelectorAll(".field-error").forEach((note) => note.remove());
  form.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  const general = [];
  for (const [name, text] of problems) {
    const input = form.querySelector(`.field [name="${CSS.escape(name)}"]`);
    if (!input) {
      general.push(name ? `${name}: ${text}` : text);
      continue;
    }
    input.setAttribute("aria-invalid", "true");
    input.closest("details")?.setAttribute("open", "");
    const note = Object.assign(document.createElement("small"), { className: "field-error", textContent: text });
    input.closest(".field").append(note);
  }
  const banner = form.querySelector("[data-form-error]");
  Object.assign(banner, { textContent: general.join(" "), hidden: !general.length });
  if (general.length) banner.scrollIntoView({ block: "nearest" });
  form.querySelector("[aria-invalid]")?.focus();
}

async function call(source, button, body, onError) {
  const [method, url] = source.dataset.api.split(" ");
  button.disabled = true;
  try {
    const response = await send(method, url, { body });
    finish(source, response.status === 204 ? {} : await response.json());
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    onError(error);
  } finally {
    button.disabled = false;
  }
}

function finish(source, answer) {
  if (source.dataset.next) {
    location.assign(source.dataset.next.replace(/\{(\w+)\}/g, (_, key) => answer[key]));
  } else if ("inPlace" in source.dataset) {
    source.closest("dialog")?.close();
    toast("Done.");
    announceChange(answer);
  } else {
    location.reload();
  }
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.api) return;
  event.preventDefault();
  showProblems(form, []);
  call(form, form.querySelector("button.primary"), bodyOf(form), (error) => showProblems(form, error.problems));
});

document.addEventListener("click", ({ target }) => {
  document.querySelectorAll(".menu[open]").forEach((menu) => {
    if (!menu.firstElementChild.contains(target)) menu.open = false;
  });
  const button = target.closest("button");
  if (!button) return;
  const { opens, closes, api, body, confirm: question } = button.dataset;
  if (opens) document.getElementById(opens).showModal();
  if (closes !== undefined) button.closest("dialog").close();
  if (api && (!question || confirm(question))) {
    call(button, button, body && JSON.parse(body), (error) => toast(error.message, "error"));
  }
});

document.addEventListener("change", ({ target }) => {
  if ("submits" in target.dataset) target.form.submit();
});

// A part that refreshes itself must not throw away a form that the user is filling in.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (event.detail.target.querySelector("dialog[open], input:focus")) event.detail.shouldSwap = false;
});
