// Draws a figure that the server has described.

import { draw } from "./plot.js";
import { shapeTraces } from "./shapes.js";

export const elementOf = (figure) => document.getElementById(`figure-${figure.id}`);

export function drawFigure(figure, config) {
  const site = figure.shapes ? shapeTraces(figure.shapes.all, figure.shapes.axes) : [];
  return draw(elementOf(figure), [...site, ...figure.traces], { showlegend: true, ...figure.layout }, config);
}
