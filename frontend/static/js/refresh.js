import { send } from "./api.js";

/** Replaces one element with its counterpart in the page as the server now renders it. */
export async function refresh(id, { signal, beforeSwap } = {}) {
  document.getElementById(id).ariaBusy = "true";
  const text = await (await send("GET", location.href, { signal })).text();
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById(id);
  if (!fresh) return location.reload(); // signed out meanwhile
  beforeSwap?.();
  document.getElementById(id).replaceWith(fresh);
}
