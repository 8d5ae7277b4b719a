// The page moves on only once the server has a label on disk, to a plot that it already holds.

import { ask, element, pressButton, say } from "./common.js";
import { draw } from "./plot.js";
import { drawLegend } from "./plots.js";

const labelButtons = [...document.querySelectorAll("[data-label]")];
const view = { plots: [], colors: [], progress: null, sameHeight: false, busy: false };
let refilled = Promise.resolve();

function showProgress({ counts, scarce, labelled, total, goal, unmatched, can_undo }) {
  const verdict = scarce.length ? `; too few are ${scarce.join(" or ")} to train on` : "; enough to train on";
  const aim = goal === total ? "" : labelled < goal ? `; about ${goal} will do` : verdict;
  element("count").textContent = `${labelled} of ${total.toLocaleString("en")} labelled${aim}`;
  Object.assign(element("bar"), { max: goal, value: labelled });
  for (const button of labelButtons) {
    button.querySelector("output").textContent = counts[button.dataset.label];
    button.disabled = !view.plots.length;
  }
  for (const part of document.querySelectorAll(".standards")) part.hidden = !view.has_standards;
  element("review").hidden = view.is_comparison;
  element("undo").disabled = !can_undo;
  element("done").hidden = labelled < total;
  say("unmatched", unmatched ? `Earlier labels that match no feature of this run: ${unmatched}. They stay in labels.csv.` : "");
}

function showLegend(plot) {
  const partial = plot && plot.lines.length < plot.runs;
  const shown = partial ? `(${plot.lines.length} of ${plot.runs} runs; the others have less signal here, or none)` : "";
  drawLegend(element("legend"), plot ? view.colors : []);
  element("legend").append(shown);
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
    return `The last one was saved as ${label.replace("Stans", "Standards")}`;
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
document.addEventListener("keydown", pressButton);
new ResizeObserver(show).observe(document.querySelector("main"));
refilled = refill();
