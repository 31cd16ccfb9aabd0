import { drawFigure } from "./figures.js";
import { pageData } from "./plot.js";

for (const figure of pageData("figures")) drawFigure(figure, { staticPlot: true, responsive: false });
