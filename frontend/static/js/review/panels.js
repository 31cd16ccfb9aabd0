// One waterfall for each fiber, with picks, predicted arrivals, the cursor and a curve being drawn.

import { ApiError } from "../api.js";
import { COLORS, axis, draw, plainText } from "../plot.js";
import { SECOND } from "../time.js";
import { PHASE_COLORS, heatmap, typicalPeak } from "../waterfall/figure.js";
import { fetchSamples } from "../waterfall/source.js";

const MARGIN = { l: 52, r: 8, t: 30, b: 44 };

const seconds = (curve) => curve.delays_us.map((delay) => delay / SECOND);

export class Panel {
  constructor(fiber, stage, onClick) {
    Object.assign(this, { fiber, stage, onClick });
    this.element = Object.assign(document.createElement("div"), { className: "plot" });
    document.getElementById("fibers").append(this.element);
  }

  async load({ start, end, wavelets }) {
    const view = { fiber: this.fiber, start, end, firstChannel: 0, stopChannel: this.fiber.channels };
    const filters = { low_hz: 10, high_hz: 200, remove_common_mode: true, normalize: true, wavelets };
    try {
      this.samples = await fetchSamples(this.stage, view, filters, { width: 900, height: 400 });
      this.peak = typicalPeak(this.samples);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      Object.assign(this, { samples: null, problem: error.message });
    }
  }

  /** The picked channel with the most energy just after its pick. An apex is often silent. */
  clearestChannel(curve, origin) {
    if (!curve || !this.samples) return this.fiber.channels >> 1;
    const { values, start, step_s, first_channel, channel_step } = this.samples;
    const energies = curve.channels.map((channel, i) => {
      const column = Math.round((origin + curve.delays_us[i] - start) / SECOND / step_s);
      const row = values[Math.round((channel - first_channel) / channel_step)] ?? [];
      return row.slice(column, column + 20).reduce((sum, value) => sum + (value * value || 0), 0);
    });
    return curve.channels[energies.indexOf(Math.max(...energies))];
  }

  async paint({ evidence, origin, window, cursor, drawing }) {
    const isActive = cursor.panel === this;
    const curves = (source) => source[this.fiber.name] ?? [];
    const shared = (curve) => ({ x: seconds(curve), y: curve.channels, hoverinfo: "skip" });
    const points = isActive && drawing ? [...drawing.points].sort((a, b) => a.channel - b.channel) : [];
    const traces = [
      ...(this.samples ? [{ ...heatmap(this.samples, origin, this.peak), showscale: false, hovertemplate: "", hoverinfo: "none" }] : []),
      ...curves(evidence.predicted).map((curve) => ({ ...shared(curve), mode: "lines", line: { color: "#17232e", width: 1, dash: "dash" } })),
      ...curves(evidence.picks).map((curve) => ({ ...shared(curve), mode: "markers", marker: { color: PHASE_COLORS[curve.phase], size: 2.5 } })),
      {
        x: points.map(({ time }) => (time - origin) / SECOND),
        y: points.map(({ channel }) => channel),
        mode: "lines+markers",
        line: { color: COLORS.contrast, shape: "spline" },
        hoverinfo: "skip",
      },
    ];
    const x = (cursor.time - origin) / SECOND;
    const hair = { type: "line", line: { color: COLORS.contrast, width: 1 } };
    const name = plainText(this.fiber.name);
    const isFirstPaint = !this.element.data;
    await draw(this.element, traces, {
      margin: MARGIN,
      title: { text: isActive ? `<b>${name}</b>` : name, font: { size: 13 } },
      showlegend: false,
      dragmode: false,
      plot_bgcolor: "#d9dee3",
      xaxis: axis("Seconds after the event's time", { range: [window.start, window.end].map((time) => (time - origin) / SECOND), showgrid: false }),
      yaxis: axis("Channel", { range: [this.fiber.channels - 0.5, -0.5], showgrid: false }),
      shapes: isActive
        ? [{ ...hair, x0: x, x1: x, yref: "paper", y0: 0, y1: 1 }, { ...hair, y0: cursor.channel, y1: cursor.channel, xref: "paper", x0: 0, x1: 1 }]
        : [],
      annotations: this.samples ? [] : [{ text: plainText(this.problem), showarrow: false, xref: "paper", yref: "paper" }],
    }, { displayModeBar: false, doubleClick: false });
    if (isFirstPaint) this.element.on("plotly_click", ({ points: [point] }) => this.onClick(this, point.x, Math.round(point.y)));
  }
}
