// One feature's traces, areas and spectra as SVG, alike in the report and on the review page.
// Names from the study are only ever set as text.

const INK = "#444";
const AXIS = "#999";
const BAND = "#eceef1"; // always what lies inside the bounds
const MARGINS = { full: [58, 12, 10, 40], small: [40, 6, 6, 20] }; // left, right, top, bottom
const CROWD = 100; // more traces are faint and one pixel wide, which is far faster to paint
const HEADROOM = 1.5; // a higher neighbour runs off the plot rather than flatten the feature

export function add(parent, tag, attributes = {}, text = undefined) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

export function short(value) {
  if (value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e4)) return `${+value.toPrecision(3)}`;
  return (+value.toPrecision(3)).toExponential().replace("+", "");
}

const highest = (values) => values.reduce((top, value) => (value > top ? value : top), 0);
const label = (svg, x, y, text, anchor = "middle", more = {}) =>
  add(svg, "text", { x, y, "text-anchor": anchor, fill: INK, "font-size": 12, ...more }, text);

function ticks(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * [1, 2, 5, 10, 20].find((size) => (high - low) / (size * decade) <= most);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

// Empties `svg` and draws axes. What is added to `inside` is cut off at them.
function frame(svg, { start, stop, low = 0, high, xTitle, yTitle, xUnit = 1, small, xTicks = true, log }) {
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = MARGINS[small ? "small" : "full"];
  const [across, up] = [Math.max(width - left - right, 1), Math.max(height - top - bottom, 1)];
  const x = (value) => left + (across * (value - start)) / (stop - start);
  const y = (value) => top + up * (1 - (value - low) / (high - low));
  const base = top + up;
  const inside = add(svg, "svg", { x: left, y: top, width: across, height: up + 4, viewBox: `${left} ${top} ${across} ${up + 4}` });
  add(svg, "path", { d: `M${left} ${top}V${base}h${across}`, fill: "none", stroke: AXIS });
  const size = small ? { "font-size": 10 } : {};
  for (const tick of xTicks ? ticks(start / xUnit, stop / xUnit, Math.max(3, across / 65)) : []) {
    add(svg, "path", { d: `M${x(tick * xUnit)} ${base}v4`, stroke: AXIS });
    label(svg, x(tick * xUnit), base + (small ? 14 : 19), tick, "middle", size);
  }
  for (const tick of ticks(low, high, Math.max(3, up / (log ? 18 : 40))).filter((tick) => !log || Number.isInteger(tick))) {
    label(svg, left - 5, y(tick) + 4, short(log ? 10 ** tick : low < 0 ? Math.abs(tick) : tick), "end", size);
  }
  if (xTitle && !small) label(svg, left + across / 2, height - 4, xTitle);
  if (yTitle && !small) label(svg, 0, 0, yTitle, "middle", { transform: `translate(11 ${top + up / 2}) rotate(-90)` });
  const valueAt = (clientX) => start + ((clientX - svg.getBoundingClientRect().left - left) * (stop - start)) / across;
  return { svg, inside, x, y, top, base, across, valueAt };
}

export const isWithin = (time, [from, to]) => time >= from - 1e-3 && time <= to + 1e-3;

// The top of an axis that shows all that the lines have within their bounds.
export function ceilingOf(lines, bounds, start, stop) {
  const top = (range) => highest(lines.map((line) => highest(line.values.filter((_, i) => isWithin(line.times[i], range(line))))));
  const [own, all] = [top((line) => line.bounds ?? bounds ?? [start, stop]), top(() => [start, stop])];
  return 1.06 * (Math.min(all, HEADROOM * own) || all || 1);
}

// A line has `name`, `color`, `times` and `values`, and may have `bounds` of its own, be `chosen`,
// and have its scans `marked`. `bounds` are shaded.
export function drawTraces(svg, { lines, bounds, start, stop, minutes, sameHeight, ceiling, zoom = 1, small }) {
  if (sameHeight) {
    lines = lines.map((line) => {
      const top = highest(line.values.filter((_, i) => isWithin(line.times[i], line.bounds ?? bounds ?? [start, stop])));
      return { ...line, values: line.values.map((value) => value / (top || highest(line.values) || 1)) };
    });
  }
  const high = ((!sameHeight && ceiling) || ceilingOf(lines, bounds, start, stop)) / zoom;
  const xTitle = `Aligned time (${minutes ? "min" : "s"})`;
  const yTitle = sameHeight ? "Share of each run's apex" : "Intensity";
  const plot = frame(svg, { start, stop, high, xTitle, yTitle, xUnit: minutes ? 60 : 1, small });
  const { inside, x, y, top, base } = plot;
  if (bounds) add(inside, "rect", { class: "band", x: x(bounds[0]), y: top, width: x(bounds[1]) - x(bounds[0]), height: base - top, fill: BAND });
  const faded = lines.length > 1 && lines.some((line) => line.chosen);
  for (const line of [...lines].sort((a, b) => !!a.chosen - !!b.chosen)) {
    const points = line.times.map((time, i) => `${x(time).toFixed(1)},${y(Math.min(line.values[i], 50 * high)).toFixed(1)}`);
    const own = line.bounds ? points.filter((_, i) => isWithin(line.times[i], line.bounds)) : [];
    const opacity = line.chosen || small ? 1 : faded ? 0.25 : lines.length > CROWD ? 0.35 : 0.8;
    // The opacity of a whole group would cost the browser a layer for each trace.
    const group = add(inside, "g", { class: "trace", stroke: line.color, fill: "none", "stroke-linejoin": "round", "stroke-width": line.chosen ? 2.2 : lines.length > CROWD ? 1 : 1.3, "stroke-opacity": opacity });
    group.dataset.name = line.name;
    add(group, "title", {}, line.name);
    add(group, "polyline", { points: points.join(" "), "stroke-opacity": line.bounds ? 0.45 * opacity : opacity });
    if (own.length) add(group, "path", { d: `M${own.join("L")}` });
    if (line.marked && points.length) add(group, "path", { class: "scans", d: `M${points.join("h0M")}h0`, "stroke-width": 3.4, "stroke-linecap": "round" });
    for (const bound of line.bounds && !small ? line.bounds : []) {
      add(group, "path", { class: "own-bound", d: line.chosen ? `M${x(bound)} ${top}V${base}` : `M${x(bound)} ${top}v9` });
    }
  }
  return plot;
}

export function fiveNumbers(values) {
  const sorted = Float64Array.from(values).sort();
  return [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const place = share * (sorted.length - 1);
    const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
    return low + (high - low) * (place % 1);
  });
}

// A group has `name`, `color`, and either `points` ({name, value, hollow, chosen}) or `five` numbers.
// On a `log` axis, zeros lie at its foot.
export function drawAreas(svg, groups, yTitle, log = false) {
  const fives = groups.map(({ points, five }) => five ?? fiveNumbers(points.map((point) => point.value)));
  const top = 1.06 * (highest(fives.map((five) => five[4])) || 1);
  const values = groups.flatMap(({ points, five }) => five ?? points.map((point) => point.value));
  const least = values.reduce((lowest, value) => (value < lowest && (value > 0 || !log) ? value : lowest), top);
  const [low, high] = log ? [Math.floor(Math.log10(least / 2)), Math.ceil(Math.log10(top))] : [Math.min(0, least), top];
  const { inside, x, base, across, ...plot } = frame(svg, { start: 0, stop: groups.length, low, high, yTitle, xTicks: false, log });
  const y = (value) => plot.y(log ? Math.max(Math.log10(Math.max(value, 0)), low) : value);
  const slot = across / groups.length;
  const half = Math.min(18, 0.35 * slot);
  groups.forEach(({ name, color, points = [] }, place) => {
    const [middle, five] = [x(place + 0.5), fives[place].map(y)];
    const room = Math.max(3, Math.floor(slot / 7));
    const [line, letters] = room < 8 && name.length > room ? [place % 2, 2 * room] : [0, room];
    const shown = name.length > letters ? `${name.slice(0, letters - 1)}…` : name;
    add(label(svg, middle, base + 17 + 14 * line, shown), "title", {}, name);
    if (points.length !== 1 && Number.isFinite(five[0])) {
      add(inside, "path", { d: `M${middle} ${five[0]}V${five[4]}`, stroke: color });
      add(inside, "rect", { x: middle - half, y: five[3], width: 2 * half, height: five[1] - five[3], fill: color, opacity: 0.22 });
      add(inside, "path", { d: `M${middle - half} ${five[2]}h${2 * half}`, stroke: "#222", "stroke-width": 1.5 });
    }
    points.forEach((point, i) => {
      const spread = points.length > 1 ? ((i * 0.618034) % 1) - 0.5 : 0;
      const r = point.chosen ? 6 : points.length > 60 ? 1.8 : 3.2;
      const dot = add(inside, "circle", { cx: middle + 1.7 * half * spread, cy: y(point.value), r, stroke: color, fill: point.hollow ? "white" : color, "fill-opacity": 0.85 });
      dot.dataset.name = point.name;
      add(dot, "title", {}, `${point.name}: ${short(point.value)}`);
    });
  });
}

// `upper` and `lower` have `mz` and `intensity`; a `lower` is mirrored, and both are then in percent.
// A spectrum's `labels`, if it has any, stand at its peaks in place of their m/z.
export function drawSpectrum(svg, { upper, lower, start, stop, marked, yTitle = lower ? "Intensity (%)" : "Intensity" }) {
  const shown = ({ mz, intensity, labels }) => mz.map((at, i) => [at, intensity[i], labels?.[i] || at.toFixed(4)]).filter(([at]) => at >= start && at <= stop);
  const sides = [upper, lower].filter(Boolean).map(shown);
  const tops = sides.map((peaks) => highest(peaks.map((peak) => peak[1])) || 1);
  const high = 1.18 * (lower ? 100 : tops[0]);
  const { inside, x, y } = frame(svg, { start, stop, low: lower ? -high : 0, high, xTitle: "m/z", yTitle });
  if (lower) add(inside, "path", { d: `M${x(start)} ${y(0)}H${x(stop)}`, stroke: AXIS });
  sides.forEach((peaks, side) => {
    const scale = lower ? (side ? -100 : 100) / tops[side] : 1;
    const labelled = [];
    const isMarked = (mz) => !side && marked && isFinite(mz) && mz >= marked[0] && mz <= marked[1];
    for (const [mz, intensity, text] of peaks.sort((a, b) => isMarked(b[0]) - isMarked(a[0]) || b[1] - a[1])) {
      const [at, end] = [x(mz), y(intensity * scale)];
      const stroke = isMarked(mz) ? "#d55e00" : side ? "#0072b2" : "#333";
      add(add(inside, "path", { class: "stick", d: `M${at} ${y(0)}V${end}`, stroke, "stroke-width": 1.5 }), "title", {}, `${mz.toFixed(4)}: ${short(intensity)}`);
      if (labelled.length < 6 && labelled.every((other) => Math.abs(other - at) > 54)) {
        labelled.push(at);
        label(svg, at, end + (side ? 11 : -3), text, "middle", { "font-size": 10.5, fill: stroke });
      }
    }
  });
}

export function drawLegend(element, colors) {
  element.replaceChildren(...colors.map(([name, color]) => {
    const [entry, swatch] = [document.createElement("span"), document.createElement("i")];
    Object.assign(swatch.style, { display: "inline-block", width: "16px", height: "4px", margin: "0 5px 3px 0", background: color });
    entry.append(swatch, name);
    return entry;
  }));
}
