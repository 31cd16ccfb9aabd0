// The look that all plots share.

export const COLORS = { accent: "#0b6b75", contrast: "#d9730d", bad: "#b3261e", muted: "#566573", line: "#e6ebef" };
export const SERIES = ["#0b6b75", "#d9730d", "#6a4fb3", "#2f7fd1", "#b8336a", "#5a8a1e", "#8a6240"];

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false, // data must never leave the installation
  modeBarButtonsToRemove: ["lasso2d", "select2d"],
};

/** Plotly reads tags in its labels, and users' names must stay text. */
export function plainText(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

export function axis(title, options = {}) {
  return { title: { text: title, standoff: 10 }, gridcolor: COLORS.line, zeroline: false, automargin: true, ...options };
}

/** An axis in metres, written out in full even where they are UTM millions. */
export const metres = (title, options = {}) => axis(`${title} (m)`, { exponentformat: "none", ...options });

/** A range with room around the values, which may be one point. */
export function around(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const room = Math.max(50, (most - least) / 5);
  return [least - room, most + room];
}

export function draw(element, traces, layout, config = {}) {
  const shared = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#33424f" },
    margin: { l: 60, r: 24, t: 32, b: 48 },
    colorway: SERIES,
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
    hoverlabel: { bgcolor: "#fff", bordercolor: "#aab6c0", font: { color: "#17232e" } },
  };
  return Plotly.react(element, traces, { ...shared, ...layout }, { ...CONFIG, ...config });
}

export const pageData = (id) => JSON.parse(document.getElementById(id).textContent);
