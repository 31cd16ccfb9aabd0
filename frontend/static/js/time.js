// Instants as whole microseconds since 1970 UTC. A Date holds only milliseconds, too coarse for samples.

export const SECOND = 1e6;

/** Takes ISO 8601 in UTC, or the form that Plotly's date axes give back. NaN if it is neither. */
export function parseTime(text) {
  const [, whole, fraction = ""] = /^(.*?)(?:\.(\d+))?Z?$/.exec(String(text).replace(" ", "T"));
  const padded = whole + "T00:00:00".slice(Math.max(0, whole.length - 10));
  return Date.parse(`${padded}Z`) * 1000 + Number(fraction.padEnd(6, "0").slice(0, 6));
}

export function formatTime(time) {
  const seconds = Math.floor(Math.round(time) / SECOND);
  const fraction = String(Math.round(time) - seconds * SECOND).padStart(6, "0");
  return `${new Date(seconds * 1000).toISOString().slice(0, 19)}.${fraction}Z`;
}

export function formatDuration(seconds) {
  const units = [[86_400, "d"], [3600, "h"], [60, "min"], [1, "s"], [1e-3, "ms"]];
  const [size, unit] = units.find(([size]) => seconds >= size * 0.9995) ?? units.at(-1);
  return `${Number((seconds / size).toPrecision(3))} ${unit}`;
}
