// The site from above, at true scale.

import { draw, metres, pageData } from "./plot.js";
import { shapeTraces } from "./shapes.js";

draw(document.getElementById("site-map"), shapeTraces(pageData("site-shapes"), ["east_m", "north_m"]), {
  showlegend: true,
  xaxis: metres("East"),
  yaxis: metres("North", { scaleanchor: "x" }),
});
