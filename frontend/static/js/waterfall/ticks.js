// Ticks in clock time and in metres. Plotly's own date axis is too coarse for single samples.

import { SECOND, formatTime } from "../time.js";

const CLOCK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
const DAY_S = 86_400;

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, i) => (first + i) * step);
}

function clockStep(leastS) {
  if (leastS < 1) return Math.max(1, roundStep(leastS * SECOND));
  return (CLOCK_STEPS_S.find((step) => step >= leastS) ?? roundStep(Math.max(1, leastS / DAY_S)) * DAY_S) * SECOND;
}

/** For an axis that counts seconds after `origin`. */
export function clockTicks(start, end, origin, count) {
  const step = clockStep((end - start) / SECOND / count);
  const decimals = step < SECOND ? 6 - Math.floor(Math.log10(step) + 1e-9) : -1;
  const times = multiples(step, start, end);
  const days = times.map((time) => formatTime(time).slice(0, 10));
  const label = (time, i) => formatTime(time).slice(11, 20 + decimals) + (days[i] === days[i - 1] ? "" : `<br>${days[i]}`);
  return { tickvals: times.map((time) => (time - origin) / SECOND), ticktext: times.map(label) };
}

function interpolate(x, xs, ys) {
  const found = xs.findIndex((value) => value > x);
  const i = found < 0 ? xs.length - 1 : Math.max(1, found);
  return ys[i - 1] + ((x - xs[i - 1]) * (ys[i] - ys[i - 1])) / (xs[i] - xs[i - 1]);
}

/** Round metres, placed on an axis that counts channels. Both of the scale's lists ascend. */
export function metreTicks({ channels, metres }, firstChannel, lastChannel) {
  const ends = [Math.max(firstChannel, channels[0]), Math.min(lastChannel, channels.at(-1))];
  const [from, to] = ends.map((channel) => interpolate(channel, channels, metres));
  const values = to > from ? multiples(roundStep((to - from) / 8), from, to) : [];
  return {
    tickvals: values.map((value) => interpolate(value, metres, channels)),
    ticktext: values.map((value) => value.toLocaleString("en")),
  };
}
