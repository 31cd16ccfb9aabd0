// What each fiber recorded, above the event rate, on one time axis.

import { getJson } from "./api.js";
import { COLORS, axis, draw, plainText } from "./plot.js";
import { SECOND, formatDuration, formatTime, parseTime } from "./time.js";

const ROW_PX = 26;
const RATE_PX = 190;

/** Spans as thick lines. End marks keep a second visible on an axis of weeks. */
function spanTrace(fibers, key, name, color, width, describe) {
  const points = fibers.flatMap((fiber, row) =>
    fiber[key].flatMap((span) => {
      const seconds = (parseTime(span.end) - parseTime(span.start)) / SECOND;
      const text = `${plainText(fiber.name)}: ${describe(span, formatDuration(seconds))}`;
      const target = { fiber: fiber.fiber, start: span.start, end: span.end };
      return [{ x: span.start, row, text, target }, { x: span.end, row, text, target }, { x: null }];
    }),
  );
  return {
    name,
    x: points.map((point) => point.x),
    y: points.map((point) => point.row),
    hovertext: points.map((point) => point.text),
    customdata: points.map((point) => point.target),
    hovertemplate: "%{hovertext}<br>%{x|%Y-%m-%d %H:%M:%S.%L}<extra></extra>",
    yaxis: "y2",
    mode: "lines+markers",
    line: { color, width },
    marker: { symbol: "line-ns", size: width * 0.7, line: { color, width: 2 } },
  };
}

function rateTrace({ bin_s, bins }) {
  const starts = bins.map((bin) => parseTime(bin.start));
  return {
    type: "bar",
    name: "Events",
    x: bins.map((bin) => bin.start),
    y: bins.map((bin) => bin.count),
    customdata: starts.map((start) => ({ start: formatTime(start), end: formatTime(start + bin_s * SECOND) })),
    offset: 0,
    width: bin_s * 1000,
    marker: { color: COLORS.accent, line: { color: "#fff", width: 0.5 } },
    hovertemplate: "%{y} from %{x|%Y-%m-%d %H:%M:%S}<extra></extra>",
  };
}

export async function drawTimeline(element, { catalog, events }) {
  const { stage } = element.dataset;
  const bins = Math.round(Math.min(150, 10 + 3 * Math.sqrt(events)));
  const [fibers, rate] = await Promise.all([
    getJson(`stages/${stage}/coverage/`),
    catalog ? getJson("events/rate/", { catalog, bins }) : null,
  ]);
  const hasRate = Boolean(rate?.bins.length);
  element.closest(".card").hidden = !fibers.length && !hasRate;
  if (element.closest(".card").hidden) return;

  const [coveragePx, ratePx] = [fibers.length * ROW_PX, hasRate ? RATE_PX : 0];
  const split = ratePx / (coveragePx + ratePx);
  element.style.height = `${coveragePx + ratePx + 100}px`;
  const recorded = (span, length) => `${length}, ${span.channels} channels at ${span.sample_rate_hz} Hz`;
  const traces = [
    spanTrace(fibers, "gaps", "Gap", "#e8a09b", 5, (_, length) => `gap of ${length}`),
    spanTrace(fibers, "segments", "Recorded", "#4a9aa3", 14, recorded),
    ...(hasRate ? [rateTrace(rate)] : []),
  ];
  const most = Math.max(0, ...(rate?.bins ?? []).map((bin) => bin.count));
  const isFirstDraw = !element.data;
  await draw(element, traces, {
    height: element.clientHeight,
    showlegend: true,
    hovermode: "closest",
    xaxis: axis("Time (UTC)", { type: "date", anchor: hasRate ? "y" : "y2" }),
    yaxis: axis(hasRate ? `Events per ${formatDuration(rate.bin_s)}` : "", {
      domain: [0, Math.max(0.01, split - 0.05)],
      visible: hasRate,
      fixedrange: true,
      dtick: most < 6 ? 1 : undefined,
    }),
    yaxis2: axis("", {
      domain: [Math.min(split, 0.99), 1],
      range: [fibers.length - 0.5, -0.5],
      tickvals: fibers.map((_, row) => row),
      ticktext: fibers.map((fiber) => `${plainText(fiber.name)} `),
      showgrid: false,
      fixedrange: true,
    }),
  });
  element.dataset.catalog = catalog;
  if (isFirstDraw) element.on("plotly_click", ({ points }) => openWaterfall(element, points[0].customdata));
}

function openWaterfall({ dataset }, target) {
  const query = new URLSearchParams({ ...target, ...(dataset.catalog && { catalog: dataset.catalog }) });
  location.assign(`/stages/${dataset.stage}/waterfall/?${query}`);
}
