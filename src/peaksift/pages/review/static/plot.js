// One feature's traces as SVG. Names from the study are only ever set as text.

const MARGIN = { left: 72, right: 12, top: 8, bottom: 44 };
const FULL_LEVEL = 255;

function add(parent, tag, attributes, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function ticks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = decade * [1, 2, 5, 10].find((size) => (high - low) / (size * decade) <= 8);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

// The traces' values, and the top of the axis. A far higher neighbour runs off the plot rather
// than flatten the feature.
function scaled(plot, times, sameHeight) {
  const inside = (_, i) => times[i] >= plot.rt_min && times[i] <= plot.rt_max;
  const traces = plot.lines.map(({ levels, top }) => {
    const full = sameHeight ? Math.max(...levels.filter(inside)) || FULL_LEVEL : FULL_LEVEL / top;
    return levels.map((level) => level / full);
  });
  const own = Math.max(0, ...traces.flatMap((trace) => trace.filter(inside)));
  const highest = Math.max(0, ...traces.flat());
  return [traces, 1.05 * (Math.min(highest, 2 * own) || highest || 1)];
}

function drawAxes(svg, plot, frame, ceiling, sameHeight) {
  const { x, y, width, height } = frame;
  const [base, middle] = [y(0), { "text-anchor": "middle" }];
  add(svg, "path", { class: "axis", fill: "none", d: `M${MARGIN.left} ${MARGIN.top}V${base}H${width - MARGIN.right}` });
  for (const time of ticks(plot.start, plot.stop)) {
    add(svg, "line", { class: "axis", x1: x(time), x2: x(time), y1: base, y2: base + 5 });
    add(svg, "text", { x: x(time), y: base + 19, ...middle }, time);
  }
  for (const value of ticks(0, ceiling)) {
    const text = value && ceiling > 1e4 ? value.toExponential().replace("+", "") : value;
    add(svg, "text", { x: MARGIN.left - 8, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  add(svg, "text", { x: (MARGIN.left + width) / 2, y: height - 4, ...middle }, "Aligned time (s)");
  const turned = { transform: `translate(13 ${base / 2}) rotate(-90)`, ...middle };
  add(svg, "text", turned, sameHeight ? "Share of each run's apex" : "Intensity");
}

export function draw(svg, plot, colors, sameHeight) {
  svg.replaceChildren();
  if (!plot) return;
  const { width, height } = svg.getBoundingClientRect();
  const [across, up] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const span = plot.stop - plot.start || 1;
  const times = (plot.lines[0]?.levels ?? []).map((_, i, all) => plot.start + (span * i) / (all.length - 1));
  const [traces, ceiling] = scaled(plot, times, sameHeight);
  const x = (time) => MARGIN.left + (across * (time - plot.start)) / span;
  const y = (value) => MARGIN.top + up * (1 - value / ceiling);

  for (const [bound, edge] of [[plot.rt_min, plot.start], [plot.rt_max, plot.stop]]) {
    const [left, right] = [x(Math.min(bound, edge)), x(Math.max(bound, edge))];
    add(svg, "rect", { class: "outside", x: left, y: MARGIN.top, width: right - left, height: up });
    add(svg, "line", { class: "bound", x1: x(bound), x2: x(bound), y1: MARGIN.top, y2: y(0) });
  }
  drawAxes(svg, plot, { x, y, width, height }, ceiling, sameHeight);
  plot.lines.forEach((line, i) => {
    const points = traces[i].map((value, k) => `${x(times[k]).toFixed(1)},${y(value).toFixed(1)}`);
    const trace = add(svg, "polyline", { points: points.join(" "), stroke: colors.get(line.series) });
    add(trace, "title", {}, line.sample);
  });
}
