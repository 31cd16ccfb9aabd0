// Telling the user, and the rest of the page, that something happened.

let hideTimer;

export function toast(message, level = "") {
  const box = document.getElementById("toast");
  Object.assign(box, { textContent: message, className: `notice ${level}`, hidden: false });
  clearTimeout(hideTimer);
  hideTimer = setTimeout(() => (box.hidden = true), level ? 10_000 : 3000);
}

/** Parts of a page that show stored data listen for this, and fetch themselves again. */
export function announceChange(detail) {
  document.body.dispatchEvent(new CustomEvent("changed-data", { detail }));
}
