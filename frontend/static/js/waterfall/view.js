// The window that the waterfall shows, kept in the URL with the controls so that it can be shared.

import { SECOND, formatTime, parseTime } from "../time.js";

const FEWEST_SAMPLES = 8;
export const AROUND_EVENT = { before: 0.3 * SECOND, after: 1.2 * SECOND };

export function wholeOf(fiber) {
  return { fiber, start: parseTime(fiber.start), end: parseTime(fiber.end), firstChannel: 0, stopChannel: fiber.channels };
}

/** Whole microseconds and channels, of which there are enough to see. */
export function tidy(view) {
  const middle = (view.start + view.end) / 2;
  const half = Math.max(view.end - view.start, (FEWEST_SAMPLES / view.fiber.sample_rate_hz) * SECOND) / 2;
  const firstChannel = Math.min(Math.max(0, Math.round(view.firstChannel)), view.fiber.channels - 1);
  const stopChannel = Math.max(Math.min(view.fiber.channels, Math.round(view.stopChannel)), firstChannel + 1);
  return { ...view, start: Math.round(middle - half), end: Math.round(middle + half), firstChannel, stopChannel };
}

export function readUrl(fibers, controls) {
  const query = new URLSearchParams(location.search);
  for (const input of controls.elements) {
    const value = query.get(input.name);
    if (value === null) continue;
    if (input.type === "checkbox") input.checked = value === "true";
    else if (!input.options || [...input.options].some((option) => option.value === value)) input.value = value;
  }
  const whole = wholeOf(fibers.find(({ id }) => id === Number(controls.fiber.value)));
  const number = (name, otherwise) => Number(query.get(name)) || otherwise;
  return tidy({
    fiber: whole.fiber,
    start: parseTime(query.get("start")) || whole.start,
    end: parseTime(query.get("end")) || whole.end,
    firstChannel: number("first_channel", 0),
    stopChannel: number("stop_channel", whole.stopChannel),
    event: number("event", null),
    clockOffset: number("clock_offset_s", 0) * SECOND,
  });
}

export function settingsOf(controls) {
  const inputs = [...controls.elements].filter((input) => input.name);
  return Object.fromEntries(inputs.map((input) => [input.name, input.type === "checkbox" ? input.checked : input.value]));
}

export function writeUrl(view, controls) {
  const query = new URLSearchParams({
    start: formatTime(view.start),
    end: formatTime(view.end),
    first_channel: view.firstChannel,
    stop_channel: view.stopChannel,
    ...settingsOf(controls),
    ...(view.event && { event: view.event }),
    ...(view.clockOffset && { clock_offset_s: view.clockOffset / SECOND }),
  });
  history.replaceState(null, "", `?${query}`);
}
