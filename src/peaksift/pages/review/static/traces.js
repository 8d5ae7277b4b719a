// The traces, overlaid or one a panel, with bounds that can be dragged.

import { append, element } from "./common.js";
import { add, ceilingOf, drawTraces, short } from "./plots.js";

const MOST_MARKED_SCANS = 6000; // more dots than this hide the lines
const DRAG_PIXELS = 3; // less is a click
let observer = null;

// Calls `moved(time)` while the pointer is dragged from `event`, and `dropped(time)` at the end.
function drag(event, plot, moved, dropped) {
  const isFar = ({ clientX }) => Math.abs(clientX - event.clientX) >= DRAG_PIXELS;
  const stop = new AbortController();
  const listen = (kind, act) => window.addEventListener(kind, act, { signal: stop.signal });
  listen("pointermove", (now) => moved(plot.valueAt(now.clientX)));
  listen("pointercancel", () => stop.abort());
  listen("pointerup", (now) => {
    stop.abort();
    if (isFar(now)) dropped(plot.valueAt(now.clientX));
  });
}

function shade(band, plot, [from, to]) {
  band.setAttribute("x", plot.x(Math.min(from, to)));
  band.setAttribute("width", Math.abs(plot.x(to) - plot.x(from)));
}

function addHandles(plot, bounds, set) {
  bounds.forEach((time, side) => {
    const handle = add(plot.svg, "g", { class: "handle", transform: `translate(${plot.x(time)})` });
    add(handle, "rect", { x: -6, y: plot.top, width: 12, height: plot.base - plot.top, fill: "transparent" });
    add(handle, "path", { class: "edge", d: `M0 ${plot.top}V${plot.base}`, stroke: "#566170", "stroke-dasharray": "4 3" });
    add(handle, "rect", { x: -3, y: (plot.top + plot.base) / 2 - 9, width: 6, height: 18, rx: 2, fill: "#566170" });
    const moved = (now) => {
      handle.setAttribute("transform", `translate(${plot.x(now)})`);
      shade(plot.svg.querySelector(".band"), plot, [now, bounds[1 - side]]);
    };
    const dropped = (now) => set([now, bounds[1 - side]].sort((a, b) => a - b));
    handle.onpointerdown = (event) => drag(event, plot, moved, dropped);
  });
}

function addZoom(plot, zoom) {
  plot.svg.onpointerdown = (event) => {
    const from = plot.valueAt(event.clientX);
    const band = add(plot.inside, "rect", { y: plot.top, height: plot.base - plot.top, fill: "#0072b2", opacity: 0.15 });
    drag(event, plot, (now) => shade(band, plot, [from, now]), (now) => zoom([from, now].sort((a, b) => a - b)));
  };
}

// Other features of this m/z, each with a bar over its bounds. Names that would collide are left out.
function addNeighbours(plot, { neighbours, start, stop }, open) {
  const ends = [-Infinity, -Infinity, -Infinity];
  for (const { name, rt: apex, rt_min, rt_max, isKept } of neighbours) {
    if (rt_max < start || rt_min > stop) continue;
    const margin = (4 * name.length * (stop - start)) / plot.across;
    const rt = Math.min(Math.max(apex, start + margin), stop - margin);
    const level = ends.findIndex((end) => end < plot.x(rt) - 4 * name.length);
    const y = plot.top + 24 + 17 * Math.max(level, 0);
    const mark = add(plot.inside, "g", { class: "neighbour", opacity: isKept ? 1 : 0.5 });
    add(mark, "title", {}, `Open ${name}${isKept ? "" : " (rejected)"}`);
    add(mark, "rect", { x: plot.x(rt_min), y: y + 2, width: Math.max(plot.x(rt_max) - plot.x(rt_min), 3), height: 2 });
    if (level >= 0) {
      add(mark, "text", { x: plot.x(rt), y, "text-anchor": "middle" }, name);
      ends[level] = plot.x(rt) + 4 * name.length;
    }
    mark.onclick = (event) => {
      event.stopPropagation();
      open(name);
    };
  }
}

function overlay(shown, options, on) {
  const svg = element("plots").appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  const few = shown.lines.reduce((sum, line) => sum + line.times.length, 0) <= MOST_MARKED_SCANS;
  const lines = shown.lines.map((line) => ({ ...line, marked: line.whole && (few || line.chosen) }));
  const chosen = lines.find((line) => line.chosen);
  const bounds = chosen?.bounds ?? shown.bounds;
  const ceiling = chosen && ceilingOf([chosen], bounds, shown.start, shown.stop);
  const plot = drawTraces(svg, { ...options, lines, bounds, ceiling });
  addNeighbours(plot, shown, on.open);
  if (shown.name) addHandles(plot, bounds, (times) => on.bounds(times, chosen?.run ?? null));
  else addZoom(plot, on.zoom);
  svg.onclick = ({ clientX, target }) => {
    const name = target.closest(".trace")?.dataset.name;
    on.click(plot.valueAt(clientX), lines.find((line) => line.name === name)?.run);
  };
}

// A panel is drawn once it is scrolled into view, as a study may have thousands.
function panels(shown, options, on) {
  const ceiling = ceilingOf(shown.lines, shown.bounds, shown.start, shown.stop);
  const drawers = new Map();
  observer = new IntersectionObserver((seen) => seen.filter((one) => one.isIntersecting).forEach(({ target }) => {
    observer.unobserve(target);
    drawers.get(target)();
  }), { root: element("plots"), rootMargin: "150px" });
  for (const line of [...shown.lines].sort((a, b) => a.order - b.order)) {
    const figure = append(element("plots"), "figure", { className: line.chosen ? "chosen" : "" });
    figure.dataset.name = line.name;
    const caption = append(figure, "figcaption");
    append(caption, "span", { textContent: line.name, title: line.name });
    append(caption, "span", { textContent: Number.isFinite(line.area) ? short(line.area) : "", title: "Area" });
    drawers.set(figure, () => {
      const svg = figure.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
      const [lines, bounds] = [[{ ...line, chosen: false, marked: line.whole }], line.bounds ?? shown.bounds];
      const scale = { sameHeight: false, ceiling: !options.sameHeight && ceiling };
      const plot = drawTraces(svg, { ...options, ...scale, lines, bounds, small: true });
      if (shown.name) addHandles(plot, bounds, (times) => on.bounds(times, line.run));
      else addZoom(plot, on.zoom);
      svg.onclick = ({ clientX, target }) => target.closest(".handle") || on.click(plot.valueAt(clientX), line.run);
    });
    observer.observe(figure);
  }
}

// `shown` is a feature if it has a `name`, and else a chromatogram. `on` has what the user can do.
export function drawPlots(shown, { inPanels, ...options }, on) {
  const [box, { start, stop }] = [element("plots"), shown];
  const scrolled = box.scrollTop;
  observer?.disconnect();
  box.replaceChildren();
  box.classList.toggle("panels", inPanels);
  (inPanels ? panels : overlay)(shown, { ...options, start, stop }, on);
  box.scrollTop = scrolled;
  box.querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
}
