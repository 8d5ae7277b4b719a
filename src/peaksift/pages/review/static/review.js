// The review page. It shows a correction only once the server has it on disk.

import { append, ask, element, pressButton, say } from "./common.js";
import { drawDetails } from "./details.js";
import * as list from "./list.js";
import { drawLegend, short } from "./plots.js";
import { drawPlots } from "./traces.js";

const MAGNIFICATIONS = [1, 10, 100];
const view = { run: null, inPanels: false, sameHeight: false, splitting: false, zoom: 1, widths: 1 };
let [state, shown] = [null, null]; // the server's last answers: the study, and what is plotted
let [wanted, loading, saving] = [null, null, false];
let offeredRuns = "";

const numberIn = (id) => (element(id).value.trim() ? Number(element(id).value.replace(",", ".")) : NaN);

// Loading

function unpacked(line, answer) {
  const bytes = Uint8Array.from(atob(line.points), (character) => character.charCodeAt(0));
  const numbers = Array.from(new Float32Array(bytes.buffer));
  const group = state.colors.findIndex(([name]) => name === state.classes[line.run]);
  return {
    ...line,
    name: state.runs[line.run],
    color: state.colors[group][1],
    order: group,
    times: numbers.slice(0, numbers.length / 2),
    values: numbers.slice(numbers.length / 2),
    bounds: answer.own_bounds?.[line.run],
    area: answer.areas?.[line.run],
  };
}

// One request is under way at a time, so that holding an arrow key down skips features.
function load(route, request, more = {}) {
  wanted = { route, request, more };
  document.body.dataset.busy = "";
  loading ??= (async () => {
    for (let asked; asked !== wanted; ) {
      asked = wanted;
      try {
        const answer = await ask(`review/${asked.route}`, asked.request);
        if (answer.version !== state.version) accept(await ask("review/state", {}));
        if (asked !== wanted) continue;
        const lines = answer.lines.map((line) => unpacked(line, answer)).sort((a, b) => a.run - b.run);
        shown = { ...answer, ...asked.more, lines };
        say("problem", "");
        show();
      } catch (error) {
        say("problem", error.message);
      }
    }
    loading = null;
    if (!saving) delete document.body.dataset.busy;
  })();
  return loading;
}

function open(name) {
  if (name !== shown?.name) Object.assign(view, { run: null, splitting: false, zoom: 1, widths: 1 });
  history.replaceState(null, "", `#${encodeURIComponent(name)}`);
  list.mark(name);
  return load("feature", { name, widths: view.widths });
}

function openChromatogram(request, more = {}) {
  Object.assign(view, { splitting: false, zoom: 1 });
  return load("chromatogram", request, { request, ...more });
}

function openTarget({ name, mz, rt, polarity, bounds }) {
  const measured = bounds[0] === null ? undefined : bounds;
  const [from, to] = measured ?? [rt - 20, rt + 20];
  const range = measured || rt !== null ? { start: 3 * from - 2 * to, stop: 3 * to - 2 * from } : {};
  return openChromatogram({ mz, polarity, ...range }, { compound: name, bounds: measured });
}

function showRange(range) {
  const { mz, ppm, polarity } = shown.request;
  return openChromatogram({ mz, ppm, polarity, ...range }, { compound: shown.compound, bounds: shown.bounds });
}

// Showing

function accept(answer) {
  state = answer;
  list.update(state);
  drawLegend(element("legend"), state.colors);
  element("undo").disabled = !state.can_undo;
  const count = `${state.corrections} ${state.corrections === 1 ? "correction" : "corrections"} saved`;
  element("saved").textContent = state.command ? `${count}. To apply:` : state.corrections ? `${count} and applied.` : "";
  element("command").textContent = state.command;
}

function factsOf(row) {
  const stated = (key, text) => (list.value(key, row) === null ? "" : text(list.value(key, row)));
  const figures = [
    stated("probability", (value) => `probability ${value.toFixed(2)}`),
    stated("rsd", (value) => `QC RSD ${value.toFixed(0)} %`),
    stated("fold", (value) => `fold change ${short(value)} (${list.value("contrast", row)})`),
    stated("q_model", (value) => `q (model) ${short(value)}`),
    stated("q", (value) => `q (ranks) ${short(value)}`),
  ];
  const earlier = list.value("pending", row) ? [] : figures;
  return [list.status(row), list.value("ion", row), list.value("polarity", row), ...earlier];
}

function showFlags(row) {
  const flags = (list.value("flag", row) ?? "").split(", ").filter((flag) => flag && flag !== "corrected");
  element("flags").textContent = flags.map((flag) => `${flag}: ${state.flags[flag] ?? "see the manual"}`).join(" · ");
}

function cautions({ taken_in, is_fitted_in_some }) {
  return [
    taken_in?.length && `These bounds hold the apex of ${taken_in.join(", ")}, whose signal is then counted twice. Merge them, or reject one.`,
    is_fitted_in_some && "Your bounds count all signal inside them, while the other runs' areas are fitted shares of an overlap. To treat the runs alike, set the bounds for all runs first.",
  ].filter(Boolean);
}

function editText({ action, rt_min, rt_max, rt_split, sample, note }) {
  const where = { bounds: ` ${list.inUnit(rt_min)} to ${list.timeText(rt_max)}`, split: ` at ${list.timeText(rt_split)}` }[action] ?? "";
  return `${action}${where}${sample && ` in ${sample}`}${note && ` (${note})`} ×`;
}

function showActions() {
  for (const action of ["keep", "reject"]) element(action).setAttribute("aria-pressed", shown.decision === action);
  const inView = shown.neighbours.filter(({ rt_min, rt_max }) => rt_max > shown.start && rt_min < shown.stop);
  const sides = { earlier: inView.findLast(({ rt }) => rt < shown.rt), later: inView.find(({ rt }) => rt >= shown.rt) };
  for (const [side, other] of Object.entries(sides)) {
    const button = Object.assign(element(`merge-${side}`), { hidden: !other, onclick: () => other && edit({ action: "merge", other: other.name }) });
    button.querySelector("span").textContent = `Merge with ${other?.name}`;
  }
  const bounds = view.run === null ? shown.bounds : shown.own_bounds[view.run];
  [element("from").value, element("to").value] = bounds.map((time) => list.inUnit(time, 1));
  element("edits").replaceChildren();
  for (const one of shown.edits) {
    const onclick = () => change("remove", { number: one.number, name: shown.name });
    append(element("edits"), "button", { textContent: editText(one), title: "Remove this correction", onclick });
  }
}

function hint() {
  if (!shown.name) return "Drag across the plot to zoom in. Names mark the features of this m/z.";
  if (view.splitting) return "Click where to split, or press Esc.";
  if (view.inPanels) return "Grey is inside each run's bounds. Dragging one moves it in that run alone.";
  if (view.run !== null) return `Dragging a bound moves it in ${state.runs[view.run]} alone. Esc shows all runs.`;
  return "Grey is inside the bounds; ticks are each run's own. Dragging sets them for all runs. Click a trace for one run.";
}

function show() {
  if (!shown) return;
  const row = list.rowOfFeature(shown.name);
  document.body.dataset.view = shown.name ? "feature" : "chromatogram";
  if (!shown.lines.some((line) => line.run === view.run)) view.run = null;
  for (const line of shown.lines) line.chosen = line.run === view.run;
  for (const other of shown.neighbours) other.isKept = !list.status(list.rowOfFeature(other.name)).startsWith("rejected");
  if (shown.name) shown.bounds = [shown.rt_min, shown.rt_max];
  const place = `m/z ${shown.mz.toFixed(4)}${shown.name ? ` at ${list.timeText(shown.rt)}` : ` ± ${short(shown.ppm)} ppm`}`;
  element("title").textContent = [shown.name, shown.compound ?? list.value("name", row), place].filter(Boolean).join(" · ");
  const aboutCompound = shown.compound && `No feature. ${shown.bounds ? "Grey is where targets.csv measured it." : ""}`;
  element("facts").textContent = shown.name ? factsOf(row).filter(Boolean).join(" · ") : (aboutCompound ?? "");
  showFlags(row);
  say("notice", [...cautions(shown), ...state.notices].join("\n"));
  const runs = shown.lines.map((line) => line.name).join("\n");
  if (runs !== offeredRuns) element("run").replaceChildren(new Option("All runs", ""), ...shown.lines.map((line) => new Option(line.name, line.run)));
  offeredRuns = runs;
  element("run").value = view.run ?? "";
  const pressed = { panels: view.inPanels, "same-height": view.sameHeight, split: view.splitting, magnify: view.zoom > 1 };
  for (const [id, isOn] of Object.entries(pressed)) element(id).setAttribute("aria-pressed", isOn);
  element("magnify").querySelector("span").textContent = `×${view.zoom}`;
  element("plots").classList.toggle("splitting", view.splitting);
  element("hint").textContent = hint();
  if (shown.name) showActions();
  if (shown.name) drawDetails(shown, state);
  const { inPanels, sameHeight, zoom } = view;
  drawPlots(shown, { inPanels, sameHeight, zoom, minutes: list.secondsInUnit() > 1 }, onPlot);
}

function adjust(changes) {
  Object.assign(view, changes);
  show();
}

// Correcting

// A key that is pressed while a feature loads would be about one not yet seen.
async function change(route, request) {
  if (saving || loading) return;
  saving = true;
  document.body.dataset.busy = "";
  try {
    const answer = await ask(`review/${route}`, request);
    accept(answer);
    if (route === "edit") element("note").value = "";
    view.splitting = false;
    // The user may have walked on while it was being saved.
    if (answer.shown && !loading && (route === "undo" || shown.name === request.name)) open(answer.shown);
    await loading;
  } catch (error) {
    adjust({ splitting: false });
    say("problem", `Not saved. ${error.message}`);
  }
  saving = false;
  if (!loading) delete document.body.dataset.busy;
}

function edit(details) {
  if (shown?.name) change("edit", { name: shown.name, note: element("note").value, ...details });
}

const onPlot = {
  open,
  zoom: ([start, stop]) => showRange({ start, stop }),
  bounds: ([rt_min, rt_max], run) => edit({ action: "bounds", rt_min, rt_max, sample: run === null ? "" : state.runs[run] }),
  click(time, run) {
    if (view.splitting) edit({ action: "split", rt_split: time });
    else if (run !== undefined) adjust({ run: run === view.run ? null : run });
  },
};

function scaleTime(factor) {
  if (shown.name) return load("feature", { name: shown.name, widths: (view.widths = Math.min(Math.max(view.widths * factor, 0.25), 64)) });
  const [middle, half] = [(shown.start + shown.stop) / 2, (factor * (shown.stop - shown.start)) / 2];
  return showRange({ start: middle - half, stop: middle + half });
}

function stepRun(by) {
  const runs = [null, ...[...shown.lines].sort((a, b) => a.order - b.order).map((line) => line.run)];
  adjust({ run: runs.at((runs.indexOf(view.run) + by) % runs.length) });
}

// A form hands the keyboard back to the page.
function onSubmit(id, act) {
  element(id).onsubmit = (event) => {
    event.preventDefault();
    document.activeElement.blur();
    act();
  };
}

for (const action of ["keep", "reject"]) element(action).onclick = () => shown?.decision !== action && edit({ action });
element("split").onclick = () => shown?.name && adjust({ splitting: !view.splitting });
element("undo").onclick = () => change("undo", {});
element("panels").onclick = () => adjust({ inPanels: !view.inPanels });
element("same-height").onclick = () => adjust({ sameHeight: !view.sameHeight });
element("magnify").onclick = () => adjust({ zoom: MAGNIFICATIONS[MAGNIFICATIONS.indexOf(view.zoom) + 1] ?? 1 });
element("wider").onclick = () => shown && scaleTime(2);
element("narrower").onclick = () => shown && scaleTime(0.5);
element("whole").onclick = () => shown && (shown.name ? openChromatogram({ mz: shown.mz, polarity: shown.polarity }) : showRange({}));
element("whole-spectrum").onchange = element("log").onchange = show;
element("areas").onclick = ({ target }) => target.matches("circle") && adjust({ run: state.runs.indexOf(target.dataset.name) });
element("run").onchange = ({ target }) => {
  adjust({ run: target.value === "" ? null : +target.value });
  target.blur();
};
element("unit").onchange = ({ target }) => {
  list.redraw();
  show();
  target.blur();
};
onSubmit("bounds", () => {
  const times = ["from", "to"].map((id) => numberIn(id) * list.secondsInUnit());
  if (times.every(Number.isFinite)) onPlot.bounds(times, view.run);
  else say("problem", "Not saved. Both bounds must be numbers.");
});
onSubmit("any", () => {
  const [mz, ppm] = [numberIn("any-mz"), element("any-ppm").value.trim() ? numberIn("any-ppm") : 0];
  if (mz > 0 && ppm >= 0) openChromatogram({ mz, ppm, polarity: element("any-polarity").value });
  else say("problem", "Type an m/z, such as 178.0502, and a tolerance in ppm if you want your own.");
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const isTyping = target.matches("input:not([type=checkbox]), select");
  const [down, right] = [{ ArrowDown: 1, ArrowUp: -1 }[key], { ArrowRight: 1, ArrowLeft: -1 }[key]];
  if (isTyping && (key === "Escape" || (key === "Enter" && !target.form))) target.blur();
  else if (down && (!isTyping || target.id === "search")) list.step(down);
  else if (isTyping) return;
  else if (key === "Escape") adjust(view.splitting ? { splitting: false } : { run: null });
  else if (right && shown && !event.altKey && !event.metaKey) stepRun(right);
  else if (key === "/") element("search").select();
  else return pressButton(event);
  event.preventDefault();
});
window.addEventListener("resize", show);

try {
  const openFirst = list.start((name, target) => (name === null ? openTarget(target) : open(name)));
  accept(await ask("review/state", {}));
  document.title = `peaksift: review of ${state.title}`;
  element("any-polarity").append(...state.polarities.map((polarity) => new Option(polarity)));
  element("any-polarity").hidden = state.polarities.length < 2;
  element("title").textContent = "No feature was found. Type an m/z to see its chromatogram.";
  const linked = decodeURIComponent(location.hash.slice(1));
  if (list.rowOfFeature(linked) === undefined) openFirst();
  else open(linked);
} catch (error) {
  say("problem", error.message);
}
