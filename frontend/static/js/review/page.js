// Review from the keyboard. Commands run one after another, however fast they are typed.

import { ApiError, apiUrl, getJson, send } from "../api.js";
import { showProblems } from "../forms.js";
import { toast } from "../notify.js";
import { SECOND, formatTime } from "../time.js";
import { Desk } from "./desk.js";

const byId = (id) => document.getElementById(id);
const desk = new Desk((panel, seconds, channel) => enqueue(() => clickAt(panel, seconds, channel)));
let [queue, waiting, traceTimer] = [Promise.resolve(), 0];

function enqueue(command) {
  byId("review").ariaBusy = String(++waiting > 0);
  queue = queue
    .then(command)
    .catch((error) => (error instanceof ApiError ? toast(error.message, "error") : reportError(error)))
    .finally(() => (byId("review").ariaBusy = String(--waiting > 0)));
}

function moveCursor(changes) {
  const changesFiber = changes.panel && changes.panel !== desk.cursor.panel;
  if (changesFiber && desk.drawing) desk.drawing.points = [];
  Object.assign(desk.cursor, changes);
  desk.cursor.channel = Math.min(Math.max(desk.cursor.channel, 0), desk.cursor.panel.fiber.channels - 1);
  clearTimeout(traceTimer);
  traceTimer = setTimeout(() => desk.readTrace(), 250);
  return desk.paint(changesFiber ? desk.panels : [desk.cursor.panel]);
}

async function clickAt(panel, seconds, channel) {
  await moveCursor({ panel, channel, time: desk.origin + seconds * SECOND });
  await COMMANDS.addPoint();
}

function nudge(later, lower, isLong) {
  const { time, channel, panel } = desk.cursor;
  const channels = Math.ceil(panel.fiber.channels / (isLong ? 10 : 100));
  const span = (desk.window.end - desk.window.start) / (isLong ? 25 : 250);
  return moveCursor({ time: time + later * span, channel: channel + lower * channels });
}

function stretch(from, to) {
  const { start, end } = desk.window;
  return desk.look({ start: start + from * (end - start), end: start + to * (end - start) });
}

async function step(direction) {
  const side = direction > 0 ? { start: formatTime(desk.origin + 1) } : { end: formatTime(desk.origin), ordering: "-time" };
  const statuses = byId("unreviewed-only").checked && direction > 0 ? ["unreviewed"] : ["unreviewed", "accepted", "rejected"];
  const [neighbor] = (await getJson("events/", { catalog: desk.page.catalog, ...side, status: statuses, page_size: 1 })).results;
  if (neighbor) await desk.open(neighbor.id);
  else toast(direction > 0 ? "This is the end of the queue." : "This is the first event.");
}

async function decide(status) {
  await desk.change("decide", { status });
  await step(1);
}

function setDrawing(drawing) {
  desk.drawing = drawing;
  return desk.paint([desk.cursor.panel]);
}

const whileDrawing = (command) => () => desk.drawing && command(desk.drawing);

const LOOKING = {
  next: () => step(1),
  previous: () => step(-1),
  earlier: () => stretch(-0.5, 0.5),
  later: () => stretch(0.5, 1.5),
  zoomIn: () => stretch(0.2, 0.8),
  zoomOut: () => stretch(-0.35, 1.35),
  nextFiber: () => moveCursor({ panel: desk.panels[(desk.panels.indexOf(desk.cursor.panel) + 1) % desk.panels.length] }),
  addPoint: whileDrawing(({ phase, points }) => setDrawing({ phase, points: [...points, { channel: desk.cursor.channel, time: desk.cursor.time }] })),
  wavelets() {
    desk.wavelets = !desk.wavelets;
    document.querySelector('[data-does="wavelets"]').ariaPressed = String(desk.wavelets);
    return desk.look();
  },
};

const EDITING = {
  accept: () => decide("accepted"),
  reject: () => decide("rejected"),
  undo: () => desk.change("undo"),
  relocate: () => desk.change("relocate"),
  drawP: () => setDrawing({ phase: "P", points: [] }),
  drawS: () => setDrawing({ phase: "S", points: [] }),
  removePoint: whileDrawing(({ phase, points }) => setDrawing({ phase, points: points.slice(0, -1) })),
  cancelCurve: whileDrawing(() => setDrawing(null)),
  saveCurve: whileDrawing(async ({ phase, points }) => {
    const drawn = points.map(({ channel, time }) => ({ channel, time: formatTime(time) }));
    await desk.change("picks", { fiber: desk.cursor.panel.fiber.name, phase, points: drawn });
    await setDrawing(null);
  }),
  async addMissed() {
    const body = { time: formatTime(desk.cursor.time) };
    const added = await (await send("POST", apiUrl(`catalogs/${desk.page.catalog}/add-event/`), { body })).json();
    await desk.open(added.id);
    toast("Added at the cursor. Draw its picks, then relocate it.");
  },
};

const COMMANDS = { ...LOOKING, ...(desk.page.editable && EDITING) };
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] };
const DRAWING_KEYS = { " ": "addPoint", backspace: "removePoint", enter: "saveCurve", escape: "cancelCurve" };
const KEYS = {
  ...{ j: "next", k: "previous", a: "accept", r: "reject", u: "undo", l: "relocate", m: "addMissed" },
  ...{ p: "drawP", s: "drawS", f: "nextFiber", w: "wavelets", "[": "earlier", "]": "later" },
  ...{ "+": "zoomIn", "=": "zoomIn", "-": "zoomOut" },
};

document.addEventListener("keydown", (event) => {
  if (event.target.closest("dialog") || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  // Space and Enter belong to a focused button, unless a curve is being drawn.
  const isForCurve = desk.drawing || !event.target.closest("button, a, input");
  const command = COMMANDS[KEYS[key] ?? (isForCurve && DRAWING_KEYS[key])];
  if (!command && !ARROWS[key]) return;
  event.preventDefault();
  if (!(event.repeat && waiting)) enqueue(command ?? (() => nudge(...ARROWS[key], event.shiftKey)));
});

document.querySelectorAll("[data-does]").forEach((button) => button.addEventListener("click", () => enqueue(COMMANDS[button.dataset.does])));

byId("geophone-picks").addEventListener("submit", (event) => {
  event.preventDefault();
  const lines = byId("geophone-lines").value.split("\n").filter((line) => line.trim());
  const picks = lines.map((line) => line.split(/[,;\t]/).map((cell) => cell.trim())).map(([name, phase, time]) => ({ name, phase, time }));
  enqueue(async () => {
    const typed = byId("geophone-lines").value;
    try {
      await desk.change("geophone-picks", { picks });
    } catch (error) {
      byId("geophone-lines").value = typed;
      return showProblems(event.target, error.problems);
    }
    byId("geophone-picks").close();
    await desk.change("relocate");
  });
});

enqueue(() => desk.open(desk.page.event));
