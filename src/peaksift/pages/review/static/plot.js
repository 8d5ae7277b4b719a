// A feature's stored traces, as the labelling page shows them.

import { drawTraces } from "./plots.js";

const FULL_LEVEL = 255;

export function draw(svg, plot, colors, sameHeight) {
  if (!plot) return svg.replaceChildren();
  const { start, rt_min, rt_max } = plot;
  const span = plot.stop - start || 1;
  const lines = plot.lines.map(({ sample, series, levels, top }) => ({
    name: sample,
    color: colors.get(series),
    times: levels.map((_, i) => start + (span * i) / (levels.length - 1)),
    values: levels.map((level) => (level * top) / FULL_LEVEL),
  }));
  drawTraces(svg, { lines, bounds: [rt_min, rt_max], start, stop: start + span, sameHeight });
}
