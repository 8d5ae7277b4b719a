// The list of features to walk through. Only the entries near the chosen one are in the document.

import { append, element } from "./common.js";
import { short } from "./plots.js";
import { nearest, search } from "./search.js";

const DRAWN_EITHER_SIDE = 150;
const SIGNIFICANCE = 0.05;
let [columns, targets, rowOf, entries] = [{}, [], new Map(), []];
let [chosen, onChoose] = [null, () => {}];

export const value = (key, row) => columns[key]?.[row] ?? null;
export const rowOfFeature = (name) => rowOf.get(name);
export const secondsInUnit = () => +element("unit").value;
export const inUnit = (seconds, extra = 0) => (seconds / secondsInUnit()).toFixed((secondsInUnit() > 1 ? 2 : 1) + extra);
export const timeText = (seconds) => `${inUnit(seconds)} ${secondsInUnit() > 1 ? "min" : "s"}`;

const isKept = (row) => (value("decision", row) ? value("decision", row) === "keep" : !value("reason", row));
const leastQ = (row) => Math.min(value("q", row) ?? 1, value("q_model", row) ?? 1);
const doubts = (row) => (value("flag", row) ?? "").split(", ").filter((flag) => flag && flag !== "corrected");

export function status(row) {
  const decision = value("decision", row);
  if (decision) return decision === "keep" ? "kept by you" : "rejected by you";
  if (value("pending", row)) return "changed since the analysis";
  return isKept(row) ? "kept" : `rejected: ${value("reason", row).replaceAll(";", ", ")}`;
}

// Rejecting a feature leaves it in its list.
const wasKept = (row) => !value("reason", row) || value("edited", row);
const significantThenLargest = (row) => (leastQ(row) < SIGNIFICANCE ? 0 : 100) - Math.log10(1 + value("area", row));
// Each has its words, its test, and what it is sorted by.
const LISTS = {
  significant: ["Significant", (row) => leastQ(row) < SIGNIFICANCE, leastQ],
  flagged: ["Flagged", (row) => wasKept(row) && doubts(row).length > 0, significantThenLargest],
  known: ["Known compounds"],
  named: ["Named", (row) => value("name", row)],
  kept: ["Kept, largest first", wasKept, (row) => -value("area", row)],
  rejected: ["Rejected, likeliest first", (row) => value("reason", row) || !isKept(row), (row) => -value("probability", row)],
  corrected: ["Corrected", (row) => value("edited", row) || value("pending", row)],
  all: ["All features", () => true],
};

// An entry has the `row` of its feature, a `target` (a known compound), or both.
function entriesOf(name) {
  if (name === "known") return targets.map((target, place) => ({ key: `known ${place}`, target, row: rowOf.get(target.feature) }));
  const [, test, order] = LISTS[name];
  const rows = [...rowOf.values()].filter(test);
  if (order) rows.sort((a, b) => order(a) - order(b));
  return rows.map((row) => ({ key: `feature ${value("feature", row)}`, row }));
}

const words = (row) => ["feature", "name", "known", "formula", "ion", "compound", "flag", "polarity"].map((key) => value(key, row) ?? "");

// A search looks through all features, whichever list is chosen.
function fill() {
  const typed = element("search").value.trim();
  element("which").disabled = !!typed;
  if (!typed) return (entries = entriesOf(element("which").value))[0];
  const text = (row) => [...words(row), status(row)].join("\t").toLowerCase();
  const { match, distance } = search(typed, value, text, secondsInUnit());
  const unmatched = entriesOf("known").filter(({ row, target }) => row === undefined && target.name.toLowerCase().includes(typed.toLowerCase()));
  entries = [...entriesOf("all").filter(({ row }) => match(row)), ...unmatched];
  return nearest(entries, ({ row }) => (row === undefined ? Infinity : distance(row)));
}

function lines({ row, target }) {
  if (row === undefined) return [target.name, `${target.mz.toFixed(4)} · no feature`];
  const place = `${value("feature", row)} · ${value("mz", row).toFixed(4)} · ${timeText(value("rt", row))}`;
  const q = leastQ(row) < SIGNIFICANCE ? `q ${short(+leastQ(row).toPrecision(2))}` : "";
  const state = status(row) === "kept" ? "" : status(row);
  return [place, [target?.name ?? value("name", row), state, ...doubts(row), q].filter(Boolean).join(" · ")];
}

function draw() {
  const place = entries.findIndex((entry) => entry.key === chosen);
  element("list").replaceChildren();
  for (const entry of entries.slice(Math.max(place - DRAWN_EITHER_SIDE, 0), Math.max(place, 0) + DRAWN_EITHER_SIDE)) {
    const className = entry.row === undefined || !isKept(entry.row) ? "rejected" : "";
    const item = append(element("list"), "li", { className, onclick: () => choose(entry) });
    item.setAttribute("aria-selected", entry.key === chosen);
    lines(entry).forEach((textContent, line) => append(item, line ? "small" : "span", { textContent }));
  }
  element("list").querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  const total = entries.length.toLocaleString("en");
  element("count").textContent = !entries.length ? "No feature matches" : `${place < 0 ? "" : `${place + 1} of `}${total}; ↑ and ↓ move`;
}

function choose(entry) {
  if (entry) {
    chosen = entry.key;
    onChoose(entry.row === undefined ? null : value("feature", entry.row), entry.target);
  }
  draw();
}

export function step(by) {
  choose(entries[entries.findIndex((entry) => entry.key === chosen) + by]);
}

// Marks a feature that was opened some other way, if it is listed.
export function mark(name) {
  const own = entries.filter(({ row }) => row !== undefined && row === rowOf.get(name));
  if (own.length && !own.some((entry) => entry.key === chosen)) chosen = own[0].key;
  draw();
}

export function update(state) {
  const [before, selected] = [entries, element("which").value];
  ({ columns, targets } = state);
  rowOf = new Map(columns.feature.map((name, row) => [name, row]));
  const counted = Object.entries(LISTS).map(([name, [label]]) => [name, label, entriesOf(name).length]);
  const offered = counted.filter(([name, , count]) => count || name === selected || name === "all");
  element("which").replaceChildren(...offered.map(([name, label, count]) => new Option(`${label} (${count.toLocaleString("en")})`, name)));
  if (selected) element("which").value = selected;
  fill();
  // A feature that was merged away or split leaves the place in the list to the one before it.
  const listed = new Set(entries.map((entry) => entry.key));
  const upToChosen = before.slice(0, before.findIndex((entry) => entry.key === chosen) + 1);
  chosen = upToChosen.findLast((entry) => listed.has(entry.key))?.key ?? null;
  draw();
}

export function start(choice) {
  onChoose = choice;
  element("search").oninput = () => choose(fill());
  element("which").onchange = () => {
    choose(fill());
    element("which").blur();
  };
  return () => choose(fill());
}

export function redraw() {
  fill();
  draw();
}
