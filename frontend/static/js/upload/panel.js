// The drop zone of a stage: queues files, shows progress, and starts the processing.

import { apiUrl, send } from "../api.js";
import { announceChange, toast } from "../notify.js";
import { formatDuration } from "../time.js";
import { chosenFiles, droppedFiles, isRecording } from "./files.js";
import { uploadFile } from "./tus.js";

const AT_ONCE = 3;

const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

function formatBytes(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(bytes || 1) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${["bytes", "KB", "MB", "GB", "TB"][power]}`;
}

class Batch {
  items = [];
  skipped = 0;
  active = 0;
  waiting = false;
  firstSeen = null; // the time and bytes from which speed is measured

  constructor(panel) {
    this.panel = panel;
    this.find("#upload-errors ul").replaceChildren();
    this.find("#upload-errors").hidden = true;
    this.find("#unfinished")?.remove();
  }

  find = (selector) => this.panel.querySelector(selector);

  add(files) {
    const { stage } = this.panel.dataset;
    const fiber = this.find("#upload-fiber")?.value;
    const recordings = files.filter(isRecording).sort((a, b) => a.name.localeCompare(b.name));
    this.skipped += files.length - recordings.length;
    this.items.push(...recordings.map((entry) => ({ ...entry, stage, fiber, sent: 0, state: "queued" })));
    for (let lane = this.active; lane < AT_ONCE; lane++) this.sendQueued();
    this.show();
  }

  async sendQueued() {
    this.active++;
    for (let item; (item = this.items.find(({ state }) => state === "queued")); ) await this.sendOne(item);
    if (--this.active === 0) this.finish();
  }

  async sendOne(item) {
    item.state = "sending";
    const update = (target, key) => (value) => {
      target[key] = value;
      this.show();
    };
    try {
      await uploadFile(item, update(item, "sent"), update(this, "waiting"));
      item.state = "done";
    } catch (error) {
      item.state = "failed";
      const line = Object.assign(document.createElement("li"), { textContent: `${item.name}: ${error.message}` });
      this.find("#upload-errors ul").append(line);
      this.find("#upload-errors").hidden = false;
    }
    item.sent = item.file.size;
    this.show();
  }

  count = (wanted) => sum(this.items, ({ state }) => state === wanted);

  show() {
    const [sent, total] = [sum(this.items, (item) => item.sent), sum(this.items, (item) => item.file.size)];
    const files = `${this.count("done")} of ${this.items.length} files`;
    const skipped = this.skipped ? ` Skipped ${this.skipped} that are not recordings.` : "";
    let text = `Uploaded ${files}.${skipped}`;
    if (this.active) text = `${files}, ${formatBytes(sent)} of ${formatBytes(total)}${this.timeLeft(sent, total)}`;
    if (this.active && this.waiting) text = `${files}. The connection is lost. The upload goes on when it is back.`;
    this.find("#upload-progress").hidden = false;
    this.find("#upload-progress progress").value = total ? sent / total : 0;
    this.find("#upload-progress p").textContent = text;
  }

  timeLeft(sent, total) {
    this.firstSeen ??= { time: performance.now(), sent };
    const seconds = (performance.now() - this.firstSeen.time) / 1000;
    const speed = (sent - this.firstSeen.sent) / seconds;
    return seconds > 3 && speed > 0 ? `, about ${formatDuration(Math.ceil((total - sent) / speed))} left` : "";
  }

  async finish() {
    this.show();
    if (this.count("done") && this.find("#process-after").checked) {
      const body = { stage: this.panel.dataset.stage };
      await send("POST", apiUrl("runs/"), { body }).catch((error) => toast(error.message, "error"));
    }
    announceChange();
  }
}

export function attachUploader(panel) {
  const zone = panel.querySelector(".dropzone");
  let batch;
  const add = (files) => {
    if (!batch?.active) batch = new Batch(panel);
    batch.add(files);
  };
  for (const button of panel.querySelectorAll("[data-picks]")) {
    const input = document.getElementById(button.dataset.picks);
    button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      add(chosenFiles(input));
      input.value = ""; // so that choosing the same files again is a change
    });
  }
  // The whole page takes the drop: one that missed the zone would otherwise replace the page.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    add(await droppedFiles(event.dataTransfer));
  });
  window.addEventListener("beforeunload", (event) => batch?.active && event.preventDefault());
}
