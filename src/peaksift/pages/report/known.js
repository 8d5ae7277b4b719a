// A small plot for each known compound, drawn once it comes into view. It follows plots.js.

const data = JSON.parse(document.getElementById("known-data").textContent);
const colors = new Map(data.colors);
const compoundOf = new Map();

function draw(svg) {
  const { range, bounds, runs, tops, levels } = compoundOf.get(svg);
  observer.unobserve(svg);
  if (!runs) return add(svg, "text", { x: 40, y: 60, fill: "#566170" }, "No signal");
  const [bytes, [start, stop]] = [atob(levels), range];
  const points = bytes.length / runs.length;
  const times = Array.from({ length: points }, (_, i) => start + (i * (stop - start)) / (points - 1));
  const lines = runs.map((run, trace) => ({
    name: data.runs[run],
    color: colors.get(data.runClasses[run]),
    times,
    values: times.map((_, i) => (bytes.charCodeAt(trace * points + i) / 255) * tops[trace]),
  }));
  drawTraces(svg, { lines, bounds, start, stop, small: true });
}

const observer = new IntersectionObserver((seen) => seen.forEach((one) => one.isIntersecting && draw(one.target)), { root: document.getElementById("known"), rootMargin: "300px" });
for (const compound of data.compounds) {
  const box = document.getElementById("known").appendChild(document.createElement("div"));
  const text = `${compound.name} (${compound.feature || "no feature"})`;
  Object.assign(box.appendChild(document.createElement("p")), { textContent: text, title: text });
  const svg = box.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  if (compound.feature) {
    box.className = "feature";
    box.onclick = () => document.dispatchEvent(new CustomEvent("pick", { detail: compound.feature }));
  }
  compoundOf.set(svg, compound);
  observer.observe(svg);
}
drawLegend(document.getElementById("known-legend"), data.colors);
