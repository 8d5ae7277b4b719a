// The page moves on only once the server has a label on disk, to a plot that it already holds.

import { draw } from "./plot.js";

const element = (id) => document.getElementById(id);
const labelButtons = [...document.querySelectorAll("[data-label]")];
const view = { plots: [], colors: [], progress: null, sameHeight: false, busy: false };
let refilled = Promise.resolve();

async function ask(route, body) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(route, options).catch(() => {
    throw new Error("peaksift does not answer. Earlier labels are safe: start `peaksift label` again and open its new address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function say(id, text) {
  element(id).textContent = text;
  element(id).hidden = !text;
}

function showProgress({ counts, scarce, labelled, total, goal, unmatched, can_undo }) {
  const verdict = scarce.length ? `; too few are ${scarce.join(" or ")} to train on` : "; enough to train on";
  const aim = goal === total ? "" : labelled < goal ? `; about ${goal} will do` : verdict;
  element("count").textContent = `${labelled} of ${total.toLocaleString("en")} labelled${aim}`;
  Object.assign(element("bar"), { max: goal, value: labelled });
  for (const button of labelButtons) {
    button.querySelector("output").textContent = counts[button.dataset.label];
    button.disabled = !view.plots.length;
  }
  element("undo").disabled = !can_undo;
  element("done").hidden = labelled < total;
  say("unmatched", unmatched ? `Earlier labels that match no feature of this run: ${unmatched}. They stay in labels.csv.` : "");
}

function showLegend(plot) {
  const entries = view.colors.map(([name, color]) => {
    const [entry, swatch] = [document.createElement("span"), document.createElement("i")];
    swatch.style.background = color;
    entry.append(swatch, name);
    return entry;
  });
  const partial = plot && plot.lines.length < plot.runs;
  const shown = partial ? `(${plot.lines.length} of ${plot.runs} runs; the others have less signal here, or none)` : "";
  element("legend").replaceChildren(...(plot ? [...entries, shown] : []));
}

function show() {
  if (!view.progress) return;
  const [plot] = view.plots;
  const place = plot && `m/z ${plot.mz.toFixed(4)} at ${plot.rt.toFixed(1)} s`;
  element("title").textContent = plot ? [plot.name, place].filter(Boolean).join(": ") : "";
  showProgress(view.progress);
  showLegend(plot);
  draw(element("plot"), plot, new Map(view.colors), view.sameHeight);
}

async function refill() {
  try {
    const shown = view.plots[0]?.row;
    Object.assign(view, await ask("state"));
    if (shown === undefined || shown !== view.plots[0]?.row) show();
    else showProgress(view.progress);
  } catch (error) {
    say("problem", error.message);
  }
}

// A key that is pressed while a label is being saved would be about a plot not yet seen.
async function change(action) {
  if (view.busy) return;
  view.busy = true;
  try {
    await refilled;
    element("saved").textContent = await action();
    say("problem", "");
    show();
  } catch (error) {
    say("problem", `Not saved. ${error.message}`);
  }
  refilled = refill();
  view.busy = false;
}

function give(label) {
  const { row } = view.plots[0];
  change(async () => {
    Object.assign(view, await ask("label", { row, label }));
    view.plots = view.plots.filter((plot) => plot.row !== row);
    return `The last one was saved as ${label}`;
  });
}

for (const button of labelButtons) button.onclick = () => view.plots.length && give(button.dataset.label);
element("undo").onclick = () =>
  change(async () => {
    Object.assign(view, await ask("undo", {}));
    return "Taken back";
  });
element("scale").onclick = () => {
  view.sameHeight = !view.sameHeight;
  element("scale").setAttribute("aria-pressed", view.sameHeight);
  show();
};
document.addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key === "Backspace" ? "u" : event.key.toLowerCase();
  [...document.querySelectorAll("button")].find((button) => button.dataset.key === key)?.click();
});
new ResizeObserver(show).observe(document.querySelector("main"));
refilled = refill();
