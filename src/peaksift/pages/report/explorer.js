// The feature table. Only one page of rows is ever in the document, and text goes in as text.

const PAGE_ROWS = 10;
const SEARCH_PPM = 10;
const SIGNIFICANCE = 0.05;

const part = (name) => document.getElementById(`explorer-${name}`);
const data = JSON.parse(part("data").textContent);
const table = document.querySelector("#explorer table");
const columns = Object.fromEntries(data.columns.map((column) => [column.key, column]));
const everyRow = columns.feature.values.map((_, row) => row);
const saturated = new Set(data.saturated);
const state = { rows: everyRow, page: 0, selected: null, sortKey: null, direction: 1 };

function value(key, row) {
  const column = columns[key];
  if (!column) return null;
  return column.texts ? column.texts[column.values[row]] : column.values[row];
}

function cellText({ key, decimals }, row) {
  const cell = value(key, row);
  if (cell === null) return "";
  if (key === "reason") {
    const status = cell === "kept" ? cell : `rejected: ${cell.replaceAll(";", ", ")}`;
    return saturated.has(row) ? `${status} (saturated)` : status;
  }
  if (decimals === null) return cell;
  if (decimals >= 0) return cell.toFixed(decimals);
  if (cell === 0 || (cell >= 1e-3 && cell < 1e3)) return `${+cell.toPrecision(-decimals)}`;
  return cell.toExponential(-decimals - 1).replace("+", "");
}

// Searching and sorting

function mzRange(query) {
  const range = query.match(/^(\d+\.?\d*)\s*-\s*(\d+\.?\d*)$/);
  if (range) return [+range[1], +range[2]];
  const number = query.match(/^\d+\.?(\d*)$/);
  if (!number) return null;
  // The digits may be rounded or cut short, and the m/z may be a theoretical one.
  const step = 10 ** -number[1].length;
  const slack = query * SEARCH_PPM * 1e-6;
  return [query - Math.max(step / 2, slack), +query + Math.max(step, slack)];
}

function matcher(query) {
  const range = columns.mz && mzRange(query.replaceAll(",", "."));
  if (range) {
    const within = (mz) => mz !== null && mz >= range[0] && mz <= range[1];
    return (row) => within(value("mz", row)) || value("feature", row) === query;
  }
  const texts = data.columns.filter((column) => column.texts);
  return (row) => texts.some((column) => cellText(column, row).toLowerCase().includes(query));
}

const SUBSETS = {
  all: () => true,
  kept: (row) => value("reason", row) === "kept",
  rejected: (row) => value("reason", row) !== "kept",
  significant: (row) => (value("q", row) ?? 1) < SIGNIFICANCE,
};

const collator = new Intl.Collator("en", { numeric: true });

function compareRows(first, second) {
  return compareCells(first, second) || value("area", second) - value("area", first);
}

function compareCells(first, second) {
  const [a, b] = [value(state.sortKey, first), value(state.sortKey, second)];
  const missing = (cell) => cell === null || cell === "";
  if (missing(a) || missing(b)) return missing(a) - missing(b);
  return state.direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
}

function list() {
  const matches = matcher(part("search").value.trim().toLowerCase());
  state.rows = everyRow.filter(SUBSETS[part("which").value]).filter(matches);
  if (state.sortKey) state.rows.sort(compareRows);
  state.page = 0;
  drawRows();
}

function sortBy(key, direction = state.sortKey === key ? -state.direction : 1) {
  Object.assign(state, { sortKey: key, direction });
  for (const cell of table.tHead.rows[0].cells) {
    const order = direction > 0 ? "ascending" : "descending";
    cell.setAttribute("aria-sort", cell.dataset.key === key ? order : "none");
  }
  list();
}

// The table

function drawHead() {
  for (const { key, heading, texts } of data.columns) {
    const cell = table.tHead.rows[0].appendChild(document.createElement("th"));
    Object.assign(cell, { className: texts ? "" : "number", onclick: () => sortBy(key) });
    cell.dataset.key = key;
    cell.appendChild(document.createElement("button")).textContent = heading;
  }
}

function drawRows() {
  const from = state.page * PAGE_ROWS;
  const shown = state.rows.slice(from, from + PAGE_ROWS);
  table.tBodies[0].replaceChildren();
  for (const row of shown) {
    const line = table.tBodies[0].insertRow();
    line.className = SUBSETS.kept(row) ? "" : "rejected";
    line.setAttribute("aria-selected", row === state.selected);
    line.onclick = () => select(row);
    for (const column of data.columns) {
      const text = cellText(column, row);
      const className = column.texts ? "" : "number";
      Object.assign(line.insertCell(), { textContent: text, title: text, className });
    }
  }
  const total = state.rows.length.toLocaleString("en");
  part("count").textContent = shown.length
    ? `${from + 1} to ${from + shown.length} of ${total}`
    : "No feature matches";
  part("previous").disabled = from === 0;
  part("next").disabled = from + PAGE_ROWS >= state.rows.length;
}

// The selected feature's charts

function unpacked(packed, types) {
  const decode = (text) => {
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return bytes.buffer;
  };
  const typed = ([key, item]) => [key, types[key] ? new types[key](decode(item)) : item];
  return packed && Object.fromEntries(Object.entries(packed).map(typed));
}

const [Bytes, Floats] = [Uint8Array, Float32Array];
const traces = unpacked(data.traces, {
  first: Uint32Array, run: Uint16Array, start: Floats, stop: Floats, top: Floats, levels: Bytes,
});
const areas = unpacked(data.areas, {
  rows: Uint32Array, picked: Bytes, values: Floats, quantiles: Floats,
});

function traceLayers(row) {
  const lines = [];
  const step = (traces.stop[row] - traces.start[row]) / (traces.points - 1);
  let top = 0;
  for (let trace = traces.first[row]; trace < traces.first[row + 1]; trace++) {
    const run = traces.run[trace];
    top = Math.max(top, traces.top[trace]);
    for (let point = 0; point < traces.points; point++) {
      const y = (traces.levels[trace * traces.points + point] / 255) * traces.top[trace];
      const x = traces.start[row] + point * step;
      lines.push({ x, y, by: data.runClasses[run], names: data.runs[run] });
    }
  }
  const [x, x2] = data.bounds.map((bound) => bound[row]);
  return lines.length ? [[{ x, x2, y: 0, y2: top || 1 }], lines] : null;
}

const alone = (name) => data.runClasses.indexOf(name) === data.runClasses.lastIndexOf(name);

function runAreas(row) {
  return data.runs.flatMap((name, run) => {
    const index = row * data.runs.length + run;
    const by = data.runClasses[run];
    const filled = traces !== null && !(areas.picked[index >> 3] & (128 >> (index & 7)));
    const spread = alone(by) ? 0 : ((run * 0.618034) % 1) - 0.5;
    const point = { x: by, y: areas.values[index], by, names: name, spread, filled };
    return Number.isFinite(point.y) ? [point] : [];
  });
}

function fiveNumbers(values) {
  const sorted = Floats.from(values).sort();
  return [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const place = share * (sorted.length - 1);
    const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
    return low + (high - low) * (place % 1);
  });
}

function areaLayers(row) {
  const points = areas.values ? runAreas(row) : [];
  const place = areas.values ? row : areas.rows.indexOf(row);
  if (place < 0) return null;
  const boxes = data.classes.flatMap((name, index) => {
    const from = (place * data.classes.length + index) * 5;
    const own = points.filter((point) => point.by === name).map((point) => point.y);
    const five = areas.values ? fiveNumbers(own) : areas.quantiles.subarray(from, from + 5);
    return Number.isFinite(five[0]) && !(areas.values && alone(name)) ? [{ x: name, by: name, five }] : [];
  });
  const span = (names, low, high) =>
    boxes.map(({ x, by, five }) => ({ x, by, names, y: five[low], y2: five[high] }));
  const [picked, filled] = [false, true].map((is) => points.filter((point) => point.filled === is));
  return [span("Range", 0, 4), span("Quartiles", 1, 3), picked, filled, span("Median", 2)];
}

const views = {};

async function fill(name, template, layers) {
  views[name]?.finalize();
  if (!layers) return part(name).replaceChildren(`This feature's ${name} are not in the report.`);
  const spec = structuredClone(template);
  spec.layer.forEach((layer, index) => {
    const { x_title, y_title } = layer.data.values[0];
    layer.data.values = layers[index].map((row) => ({ ...row, x_title, y_title }));
    delete layer.transform;
    if (name === "traces") layer.encoding.x.scale = { zero: false, nice: false };
  });
  views[name] = await drawChart(part(name), spec);
}

let drawing = Promise.resolve();

function select(row) {
  state.selected = row;
  state.page = Math.floor(state.rows.indexOf(row) / PAGE_ROWS);
  drawRows();
  const stated = (key, before, after = "") =>
    value(key, row) === null ? [] : [before + cellText(columns[key], row) + after];
  part("title").textContent = [
    value("feature", row),
    value("name", row),
    ...stated("mz", "m/z "),
    ...stated("rt", "", " s"),
    ...stated("probability", "probability "),
    ...stated("reason", ""),
  ].filter(Boolean).join(" · ");
  drawing = drawing.then(async () => {
    if (row !== state.selected) return;
    if (traces) await fill("traces", data.traceChart, traceLayers(row));
    await fill("areas", data.areaChart, areaLayers(row));
    part("charts").dataset.feature = value("feature", row);
  }).catch(console.error);
}

function reveal(name) {
  const row = columns.feature.values.indexOf(columns.feature.texts.indexOf(name));
  if (row < 0) return;
  part("search").value = "";
  part("which").value = "all";
  part("feature").hidden = false;
  list();
  select(row);
  document.getElementById("explorer").scrollIntoView();
}

function listAndSelect() {
  list();
  const query = part("search").value.trim().toLowerCase();
  const named = state.rows.find((row) => value("feature", row).toLowerCase() === query);
  if (state.rows.length) select(named ?? state.rows[0]);
  part("feature").hidden = !state.rows.length;
}

function turn(pages) {
  state.page += pages;
  drawRows();
}

table.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const row = state.rows[state.rows.indexOf(state.selected) + step];
  if (step) event.preventDefault();
  if (row !== undefined) select(row);
};
part("search").oninput = part("which").onchange = listAndSelect;
part("previous").onclick = () => turn(-1);
part("next").onclick = () => turn(1);
document.addEventListener("pick", (event) => reveal(event.detail));
for (const line of document.querySelectorAll(".picks tbody tr")) {
  line.onclick = () => reveal(line.cells[0].textContent);
}

if (!columns.mz) part("search").placeholder = "Search by name";
part("key").textContent = data.key;
part("remark").textContent = data.remark;
part("traces").style.display = traces ? "" : "none";
part("which").querySelector("[value=significant]").disabled = !columns.q;
drawHead();
if (everyRow.some(SUBSETS.significant)) sortBy("q", 1);
else sortBy(columns.probability ? "probability" : "area", -1);
listAndSelect();
