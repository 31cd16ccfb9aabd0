import { send } from "./api.js";

/** Replaces one element with its counterpart in the page as the server now renders it. */
export async function refresh(id, { signal, beforeSwap, quietly } = {}) {
  document.getElementById(id).ariaBusy = String(!quietly);
  const text = await (await send("GET", location.href, { signal })).text();
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById(id);
  if (!fresh) return location.reload(); // signed out meanwhile
  beforeSwap?.();
  const stale = document.getElementById(id);
  // A browser has only a few WebGL contexts, so the old plots must give theirs back.
  stale.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  stale.replaceWith(fresh);
}
