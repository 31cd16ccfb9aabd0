// A site's wells, fibers, geophones and perforations as Plotly traces.

import { COLORS, plainText } from "./plot.js";

const FIBER_COLORS = ["#1d2f40", "#6a4fb3", "#2f7fd1", "#8a6240", "#b8336a"];
const POINT_MARKERS = {
  geophones: { symbol: "square", size: 7, color: "#5a8a1e" },
  perforations: { symbol: "x", size: 8, color: COLORS.bad },
};

/** `axes` names the columns for x and y, and for z in a 3-D view: ["east_m", "north_m"]. */
export function shapeTraces(shapes, axes) {
  const fibers = shapes.filter(({ kind }) => kind === "fiber");
  return shapes.map((shape) => {
    const [x, y, z] = axes.map((name) => shape[name]);
    const name = plainText(`${shape.name} (${shape.kind})`);
    const common = { type: z ? "scatter3d" : "scatter", x, y, z, name, hoverinfo: "name", hoverlabel: { namelength: -1 } };
    const marker = POINT_MARKERS[shape.kind];
    if (marker) return { ...common, mode: "markers", marker: { ...marker, size: z ? 3 : marker.size } };
    const isWell = shape.kind === "well";
    const color = isWell ? "#93a1ad" : FIBER_COLORS[fibers.indexOf(shape) % FIBER_COLORS.length];
    // The first point is marked, as it is all that shows of a vertical well from above.
    const head = { color, opacity: 1, size: x.map((_, i) => (i ? 0 : 8)) };
    return { ...common, mode: z ? "lines" : "lines+markers", line: { color, width: isWell ? 1.5 : 3 }, marker: head };
  });
}
