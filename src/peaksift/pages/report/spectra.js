// The compound's ions, MS2 spectrum and candidates for the explorer's feature. It follows plots.js.

const PRECURSOR_MZ = 1.6; // the library's spectrum ends this far below the precursor

const part = (name) => document.getElementById(`spectra-${name}`);
const data = JSON.parse(part("data").textContent);
const [spectra, candidates] = [new Map(data.spectra), new Map(data.candidates)];
const explorer = document.getElementById("explorer");
const { columns } = JSON.parse(document.getElementById("explorer-data").textContent);

function column(key) {
  const found = columns.find((one) => one.key === key);
  return found?.texts ? found.values.map((code) => found.texts[code]) : (found?.values ?? []);
}

const [features, compounds, ions, masses, areas] = ["feature", "compound", "ion", "mz", "area"].map(column);
document.getElementById("explorer-feature").append(document.getElementById("spectra"));

function draw(name, spectrum, caption) {
  const mz = [...spectrum.upper.mz, ...(spectrum.lower?.mz ?? [])];
  const [low, high] = [Math.min(...mz), Math.max(...mz)];
  const margin = Math.max(0.12 * (high - low), 1);
  drawSpectrum(part(name).firstChild, { ...spectrum, start: low - margin, stop: high + margin });
  part(name).lastChild.textContent = caption;
}

function showIons(row, relatives) {
  const upper = { mz: relatives.map((r) => masses[r]), intensity: relatives.map((r) => areas[r] ?? 0), labels: relatives.map((r) => ions[r]) };
  const caption = `The ${relatives.length} MS1 ions of this compound, by mean area. This feature is orange.`;
  draw("ions", { upper, marked: [masses[row], masses[row]], yTitle: "Mean area" }, caption);
}

function showMs2(row, source) {
  const { upper, lower, scans, purity, name } = spectra.get(features[source]);
  const isFragment = (_, i) => !lower || upper.mz[i] < masses[source] - PRECURSOR_MZ;
  const shown = { mz: upper.mz.filter(isFragment), intensity: upper.intensity.filter(isFragment) };
  const caption = [
    `MS2 of ${source === row ? "this feature" : `${features[source]}, another ion of this compound`}: ${scans} ${scans === 1 ? "scan" : "scans"}`,
    purity === undefined ? "." : `, precursor ${purity}% pure.`,
    lower ? ` Below, in blue: the library's ${name}. The precursor is left out of both.` : "",
  ];
  draw("ms2", { upper: shown, lower, yTitle: "Intensity (%)" }, caption.join(""));
}

function showCandidates(row, source) {
  const body = part("candidates").querySelector("tbody");
  body.replaceChildren();
  for (const cells of candidates.get(features[source])) {
    const line = body.insertRow();
    for (const text of cells) line.insertCell().textContent = text;
  }
  const whose = source === row ? "" : `These are for ${features[source]}, another ion of this compound. `;
  const cut = data.isCut ? " Only the surest features have their spectra and candidates in this file." : "";
  part("candidates").lastChild.textContent = `${whose}A candidate with no level was not assigned.${cut}`;
}

function show() {
  const row = features.indexOf(explorer.dataset.feature);
  if (row < 0) return;
  const relatives = compounds[row] ? features.map((_, r) => r).filter((r) => compounds[r] === compounds[row]) : [row];
  const first = (has) => [row, ...relatives].find((r) => has(features[r]));
  const withMs2 = first((name) => spectra.get(name)?.lower) ?? first((name) => spectra.has(name));
  const withCandidates = candidates.has(features[withMs2]) ? withMs2 : first((name) => candidates.has(name));
  part("ions").hidden = relatives.length < 2;
  part("ms2").hidden = withMs2 === undefined;
  part("candidates").hidden = withCandidates === undefined;
  if (relatives.length > 1) showIons(row, relatives);
  if (withMs2 !== undefined) showMs2(row, withMs2);
  if (withCandidates !== undefined) showCandidates(row, withCandidates);
}

document.addEventListener("feature-shown", show);
window.addEventListener("resize", show);
show();
