// Under a feature's traces: its areas by group, the scan at its apex, and its MS2 spectrum.

import { ask, element, say } from "./common.js";
import { drawAreas, drawSpectrum, fiveNumbers, isWithin, short } from "./plots.js";

const NEAR_MZ = [-2.5, 4.5]; // the ion's isotopes, and the ion that it may be an isotope of
let scan = { key: null };

function caption(id, text) {
  element(id).textContent = element(id).title = text;
}

function showAreas(feature, state) {
  const measured = feature.lines.filter((line) => line.area !== null);
  const groups = state.colors.map(([name, color]) => ({
    name,
    color,
    points: measured.filter((line) => state.classes[line.run] === name).map(({ name, area, run, chosen }) => ({ name, value: area, chosen, hollow: !feature.picked[run] })),
  }));
  drawAreas(element("areas"), groups, "Area", element("log").checked);
  const chosen = measured.find((line) => line.chosen);
  const typical = (areas) => fiveNumbers((chosen ? [chosen] : measured).map(({ run }) => areas[run] ?? 0))[2];
  const [now, before] = [typical(feature.areas), typical(feature.uncorrected_areas)];
  const text = `${chosen ? `Area in ${chosen.name}` : "Median area of all runs"}: ${short(now)}${now === before ? "" : `, was ${short(before)}`}`;
  caption("areas-caption", measured.length ? text : "No run covers these bounds");
}

function apexTime({ times, values, bounds }, otherwise) {
  const within = values.map((value, i) => (isWithin(times[i], bounds) ? value : 0));
  const top = Math.max(0, ...within);
  return top > 0 ? times[within.indexOf(top)] : otherwise;
}

// Of the chosen run, or else the one with the largest area.
async function showSurveyScan(feature) {
  const line = feature.lines.find((one) => one.chosen) ?? feature.lines.reduce((a, b) => (b.area > a.area ? b : a));
  const request = { sample: line.name, time: apexTime(line, feature.rt), polarity: feature.polarity };
  const key = JSON.stringify(request);
  if (scan.key !== key) {
    scan = { key, spectrum: ask("review/spectrum", request) };
    element("ms1").replaceChildren();
  }
  const upper = await scan.spectrum;
  if (scan.key !== key) return;
  const whole = element("whole-spectrum").checked && upper.mz.length;
  const [start, stop] = whole ? [0.9 * upper.mz[0], 1.05 * upper.mz.at(-1)] : NEAR_MZ.map((offset) => feature.mz + offset);
  drawSpectrum(element("ms1"), { upper, start, stop, marked: line.range });
  caption("ms1-caption", `MS1 at the apex in ${line.name}`);
}

function showMs2({ ms2, mz }) {
  if (!ms2) return;
  const { spectrum, scans, match } = ms2;
  const masses = [mz, ...spectrum.mz, ...(match?.spectrum.mz ?? [])];
  const range = { start: Math.min(...masses) - 0.08 * mz, stop: Math.max(...masses) + 0.08 * mz };
  drawSpectrum(element("ms2"), { upper: spectrum, lower: match?.spectrum, ...range });
  const below = match ? `; below, ${match.name} (similarity ${match.score.toFixed(2)}, ${match.record})` : "";
  caption("ms2-caption", `MS2 of ${scans} ${scans === 1 ? "scan" : "scans"}${below}`);
}

export function drawDetails(feature, state) {
  element("ms2-figure").hidden = !feature.ms2;
  showAreas(feature, state);
  showMs2(feature);
  showSurveyScan(feature).catch((error) => say("problem", error.message));
}
