// The state of the review page, and the calls that change it.

import { apiUrl, getJson, send } from "../api.js";
import { pageData } from "../plot.js";
import { SECOND, formatTime, parseTime } from "../time.js";
import { showDetails, showTrace } from "./details.js";
import { Panel } from "./panels.js";

const HINTS = {
  looking: "Dots are picks (P green, S purple), dashes predicted arrivals. Click or use the arrows to move the cursor, with Shift for long steps. F changes fiber.",
  drawing: (phase) => `Drawing ${phase}: click, or press Space, to add a point. Backspace removes one. Enter saves; with no points it removes the picks. Esc cancels.`,
};

export class Desk {
  page = pageData("review-data");
  wavelets = false;
  drawing = null;

  constructor(onClick) {
    this.panels = this.page.fibers.map((fiber) => new Panel(fiber, this.page.stage, onClick));
  }

  get event() {
    return this.evidence.event;
  }

  async open(id) {
    await this.read(id);
    history.replaceState(null, "", `/events/${id}/`);
    const curves = Object.values(this.evidence.picks).flat();
    const delays = curves.flatMap((curve) => [Math.min(...curve.delays_us), Math.max(...curve.delays_us)]);
    const [first, last] = delays.length ? [Math.min(...delays), Math.max(...delays)] : [0, 0.3 * SECOND];
    const margin = Math.max(0.08 * SECOND, 0.25 * (last - first));
    const panel = this.panels.find(({ fiber }) => this.evidence.picks[fiber.name]?.length) ?? this.panels[0];
    Object.assign(this, { drawing: null, cursor: { panel, channel: 0, time: this.origin + first } });
    const placeCursor = () => (this.cursor.channel = panel.clearestChannel(this.evidence.picks[panel.fiber.name]?.at(-1), this.origin));
    await this.look({ start: this.origin + first - margin, end: this.origin + last + 1.5 * margin }, placeCursor);
  }

  async read(id) {
    const waiting = { catalog: this.page.catalog, status: "unreviewed", page_size: 1 };
    const [evidence, { count }] = await Promise.all([getJson(`events/${id}/evidence/`), getJson("events/", waiting)]);
    Object.assign(this, { evidence, origin: parseTime(evidence.event.time) });
    document.getElementById("left").textContent = `${count.toLocaleString("en")} to review`;
    showDetails(evidence, this.page.shapes);
  }

  async look(window = this.window, onLoaded = () => {}) {
    this.window = { start: Math.round(window.start), end: Math.round(window.end) };
    if (!this.cursor.panel) return;
    this.cursor.time = Math.min(Math.max(this.cursor.time, window.start), window.end);
    await Promise.all(this.panels.map((panel) => panel.load({ ...this.window, wavelets: this.wavelets })));
    onLoaded();
    await Promise.all([this.paint(), this.readTrace()]);
  }

  paint(panels = this.panels) {
    document.getElementById("hint").textContent = this.drawing ? HINTS.drawing(this.drawing.phase) : HINTS.looking;
    return Promise.all(panels.map((panel) => panel.paint(this)));
  }

  async readTrace() {
    const { panel, channel } = this.cursor;
    const query = { fiber: panel.fiber.id, channel, start: formatTime(this.window.start), end: formatTime(this.window.end) };
    showTrace(`${panel.fiber.name}, channel ${channel}, unfiltered`, await getJson(`events/${this.event.id}/trace/`, query).catch(() => null));
  }

  /** Sends the version on screen, so that the server refuses if someone else got there first. */
  async change(route, body = {}) {
    try {
      await send("POST", apiUrl(`events/${this.event.id}/${route}/`), { body: { version: this.event.version, ...body } });
    } finally {
      await this.read(this.event.id);
      await this.paint();
    }
  }
}
