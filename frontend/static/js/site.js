// The site from above, at true scale.

import { around, draw, metres, pageData } from "./plot.js";
import { shapeTraces } from "./shapes.js";

const shapes = pageData("site-shapes");
const rangeOf = (name) => around(shapes.flatMap((shape) => shape[name]).filter((each) => each !== null));

draw(document.getElementById("site-map"), shapeTraces(shapes, ["east_m", "north_m"]), {
  showlegend: true,
  xaxis: metres("East", { range: rangeOf("east_m") }),
  yaxis: metres("North", { range: rangeOf("north_m"), scaleanchor: "x" }),
});
