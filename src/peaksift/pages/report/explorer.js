// The feature table. Only one page of rows is ever in the document, and text goes in as text.
// It follows plots.js and search.js in one script.

const PAGE_ROWS = 100;
const SIGNIFICANCE = 0.05;

const part = (name) => document.getElementById(`explorer-${name}`);
const explorer = document.getElementById("explorer");
const data = JSON.parse(part("data").textContent);
const table = explorer.querySelector("table");
const columns = Object.fromEntries(data.columns.map((column) => [column.key, column]));
const everyRow = columns.feature.values.map((_, row) => row);
const state = { rows: everyRow, page: 0, selected: null, sortKey: null, direction: 1 };
const secondsInUnit = () => +part("unit").value;
const unitName = () => (secondsInUnit() > 1 ? "min" : "s");
const shownColumns = () => data.columns.filter(({ shown }) => shown === "always" || (shown === "asked" && part("more").checked));
const heading = (column) => (column.key === "rt" ? `Time (${unitName()})` : column.heading);

function value(key, row) {
  const column = columns[key];
  if (!column) return null;
  return column.texts ? column.texts[column.values[row]] : column.values[row];
}

function cellText({ key, decimals }, row) {
  const cell = value(key, row);
  if (cell === null) return "";
  if (decimals === null) return cell;
  if (key === "rt" && secondsInUnit() > 1) return (cell / secondsInUnit()).toFixed(3);
  if (decimals >= 0) return cell.toFixed(decimals);
  if (cell === 0 || (cell >= 1e-3 && cell < 1e3)) return `${+cell.toPrecision(-decimals)}`;
  return cell.toExponential(-decimals - 1).replace("+", "");
}

// Searching and sorting

const isKept = (row) => value("status", row) === "kept";
const below = (key) => (row) => (value(key, row) ?? 1) < SIGNIFICANCE;
// Each has its words, the column that it needs, and its test.
const SUBSETS = {
  all: ["All features", "feature", () => true],
  kept: ["Kept", "feature", isKept],
  rejected: ["Rejected", "feature", (row) => !isKept(row)],
  significant: ["q (ranks) < 0.05", "q", below("q")],
  model: ["q (model) < 0.05", "q_model", below("q_model")],
  flagged: ["Kept and flagged", "flag", (row) => isKept(row) && value("flag", row) !== ""],
  named: ["Named", "name", (row) => value("name", row) !== ""],
};

const rowTexts = [];
const textColumns = data.columns.filter((column) => column.texts);
const rowText = (row) => (rowTexts[row] ??= textColumns.map(({ key }) => value(key, row)).join("\t").toLowerCase());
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

// Returns the row that the search most likely means.
function list() {
  const { match, distance } = search(part("search").value, value, rowText, secondsInUnit());
  state.rows = everyRow.filter(SUBSETS[part("which").value][2]).filter(match);
  if (state.sortKey) state.rows.sort(compareRows);
  state.page = 0;
  drawTable();
  return nearest(state.rows, distance);
}

function sortBy(key, direction = state.sortKey === key ? -state.direction : 1) {
  Object.assign(state, { sortKey: key, direction });
  list();
}

// The table

function drawTable() {
  const [from, shown] = [state.page * PAGE_ROWS, shownColumns()];
  const rows = state.rows.slice(from, from + PAGE_ROWS);
  table.tHead.rows[0].replaceChildren();
  for (const column of shown) {
    const cell = table.tHead.rows[0].appendChild(document.createElement("th"));
    Object.assign(cell, { className: column.texts ? "" : "number", onclick: () => sortBy(column.key) });
    if (column.key === state.sortKey) cell.setAttribute("aria-sort", state.direction > 0 ? "ascending" : "descending");
    cell.appendChild(document.createElement("button")).textContent = heading(column);
  }
  table.tBodies[0].replaceChildren();
  for (const row of rows) {
    const line = table.tBodies[0].insertRow();
    line.className = isKept(row) ? "" : "rejected";
    line.setAttribute("aria-selected", row === state.selected);
    line.onclick = () => select(row);
    for (const column of shown) {
      const text = cellText(column, row);
      Object.assign(line.insertCell(), { textContent: text, title: text, className: column.texts ? "" : "number" });
    }
  }
  const total = state.rows.length.toLocaleString("en");
  part("count").textContent = rows.length ? `${from + 1} to ${from + rows.length} of ${total}` : "No feature matches";
  part("previous").disabled = from === 0;
  part("next").disabled = from + PAGE_ROWS >= state.rows.length;
  part("key").textContent = shown.map((column) => column.meaning).filter(Boolean).join(" ");
}

// Scrolls the table's own box, and never the page.
function scrollToSelected() {
  const [box, line] = [table.parentElement, table.querySelector("[aria-selected=true]")];
  const latest = line.offsetTop - table.tHead.offsetHeight;
  box.scrollTop = Math.max(Math.min(box.scrollTop, latest), line.offsetTop + line.offsetHeight - box.clientHeight);
}

function download() {
  const guarded = (text) => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text);
  const quoted = (text) => (/[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const cell = (column, row) => (column.texts ? guarded(cellText(column, row)) : cellText(column, row));
  const shown = shownColumns();
  const lines = [shown.map(heading), ...state.rows.map((row) => shown.map((column) => cell(column, row)))];
  const text = `\ufeff${lines.map((cells) => cells.map(quoted).join(",")).join("\n")}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "listed_features.csv" }).click();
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
const colors = new Map(data.colors);

function leftOut(name) {
  part(name).replaceChildren();
  add(part(name), "text", { x: 0, y: 30 }, `This feature has no ${name} in the report.`);
}

function showTraces(row) {
  const [start, stop, { points }] = [traces.start[row], traces.stop[row], traces];
  const times = Array.from({ length: points }, (_, i) => start + (i * (stop - start)) / (points - 1));
  const lines = [];
  for (let trace = traces.first[row]; trace < traces.first[row + 1]; trace++) {
    const values = times.map((_, i) => (traces.levels[trace * points + i] / 255) * traces.top[trace]);
    const run = traces.run[trace];
    lines.push({ name: data.runs[run], color: colors.get(data.runClasses[run]), times, values });
  }
  if (!lines.length) return leftOut("traces");
  const bounds = [value("rt_min", row), value("rt_max", row)];
  drawTraces(part("traces"), { lines, bounds, start, stop, minutes: secondsInUnit() > 1 });
}

function runAreas(row, group) {
  return data.runs.flatMap((name, run) => {
    const index = row * data.runs.length + run;
    const hollow = traces !== null && !(areas.picked[index >> 3] & (128 >> (index & 7)));
    const isShown = data.runClasses[run] === group && Number.isFinite(areas.values[index]);
    return isShown ? [{ name, value: areas.values[index], hollow }] : [];
  });
}

function showAreas(row) {
  const place = areas.values ? row : areas.rows.indexOf(row);
  if (place < 0) return leftOut("areas");
  const groups = data.colors.map(([name, color], index) => {
    const from = (place * data.colors.length + index) * 5;
    return areas.values ? { name, color, points: runAreas(row, name) } : { name, color, five: [...areas.quantiles.subarray(from, from + 5)] };
  });
  drawAreas(part("areas"), groups, data.areaLabel, part("log").checked);
}

function showFeature() {
  const row = state.selected;
  if (row === null) return;
  const stated = (key, before, after = "") => (value(key, row) === null ? "" : before + cellText(columns[key], row) + after);
  part("title").textContent = [
    value("feature", row),
    value("name", row),
    stated("mz", "m/z "),
    stated("rt", "", ` ${unitName()}`),
    stated("probability", "probability "),
    value("status", row),
    value("flag", row),
  ].filter(Boolean).join(" · ");
  if (traces) showTraces(row);
  showAreas(row);
}

function select(row) {
  state.selected = row;
  state.page = Math.floor(state.rows.indexOf(row) / PAGE_ROWS);
  part("feature").hidden = false;
  drawTable();
  scrollToSelected();
  showFeature();
  explorer.dataset.feature = part("charts").dataset.feature = value("feature", row);
  document.dispatchEvent(new CustomEvent("feature-shown", { detail: value("feature", row) }));
}

function reveal(name) {
  const row = columns.feature.values.indexOf(columns.feature.texts.indexOf(name));
  if (row < 0) return;
  part("search").value = "";
  part("which").value = "all";
  list();
  select(row);
  explorer.scrollIntoView();
  part("charts").scrollIntoView({ block: "nearest" });
}

function listAndSelect() {
  const row = list();
  if (row === undefined) part("feature").hidden = true;
  else select(row);
}

function turn(pages) {
  state.page += pages;
  drawTable();
  table.parentElement.scrollTop = 0;
}

table.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const row = state.rows[state.rows.indexOf(state.selected) + step];
  if (step) event.preventDefault();
  if (row !== undefined) select(row);
};
part("search").oninput = part("which").onchange = listAndSelect;
part("unit").onchange = () => {
  const row = list();
  if (row === undefined) part("feature").hidden = true;
  else select(state.rows.includes(state.selected) ? state.selected : row);
};
part("log").onchange = showFeature;
part("more").onchange = drawTable;
part("download").onclick = download;
part("previous").onclick = () => turn(-1);
part("next").onclick = () => turn(1);
window.addEventListener("resize", showFeature);
document.addEventListener("pick", (event) => reveal(event.detail));
for (const line of document.querySelectorAll(".picks tbody tr")) {
  line.onclick = () => reveal(line.cells[0].textContent);
}

for (const [name, [words, needed]] of Object.entries(SUBSETS)) {
  if (columns[needed]) part("which").add(new Option(words, name));
}
if (!columns.mz) part("search").placeholder = "A name, or rsd<30";
part("unit").hidden = !columns.rt;
part("remark").textContent = data.remark;
part("traces").style.display = traces ? "" : "none";
drawLegend(part("legend"), data.colors);
const test = ["q_model", "q"].find((key) => everyRow.some(below(key)));
Object.assign(state, test ? { sortKey: test } : { sortKey: columns.probability ? "probability" : "area", direction: -1 });
listAndSelect();
