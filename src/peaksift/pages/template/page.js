// Draws the page's charts one at a time, so that it can be read and scrolled meanwhile.

// The axis title of each column that is drawn along one. Where panels disagree, the column's name.
function columnTitles(spec, titles = new Map()) {
  for (const channel of ["x", "y"]) {
    const { field, axis } = spec.encoding?.[channel] ?? {};
    const title = axis?.title;
    if (!field || !title) continue;
    const text = titles.has(field) && titles.get(field).text !== title ? field : title;
    titles.set(field, { text, end: spec.encoding[`${channel}2`]?.field ?? titles.get(field)?.end });
  }
  for (const key of ["layer", "concat", "hconcat", "vconcat"]) {
    for (const part of spec[key] ?? []) columnTitles(part, titles);
  }
  return titles;
}

// A row's texts, and then its place along the axes.
function tooltip(row, titles, escape) {
  const short = (value) => +value.toPrecision(7);
  const isNumber = (value) => typeof value === "number";
  const texts = Object.values(row).filter((value) => value && typeof value === "string");
  const places = [...titles]
    .filter(([field]) => isNumber(row[field]))
    .map(([field, { text, end }]) => {
      const to = isNumber(row[end]) ? ` to ${short(row[end])}` : "";
      return `${text}: ${short(row[field])}${to}`;
    });
  return [...new Set(texts), ...places].map(escape).join("<br>");
}

window.drawChart = async (element, spec) => {
  const titles = columnTitles(spec);
  const { view } = await vegaEmbed(element, spec, {
    mode: "vega-lite",
    actions: false,
    renderer: spec.usermeta.renderer,
    tooltip: { formatTooltip: (row, escape) => tooltip(row, titles, escape) },
  });
  view.addEventListener("click", (event, item) => {
    const detail = item?.datum?.feature;
    if (detail && !event.shiftKey) document.dispatchEvent(new CustomEvent("pick", { detail }));
  });
  return view;
};

async function drawAll() {
  for (const chart of document.querySelectorAll("figure > .chart")) {
    await new Promise((resume) => setTimeout(resume));
    await drawChart(chart, JSON.parse(chart.nextElementSibling.textContent)).catch(console.error);
  }
  document.body.dataset.ready = "true";
}

drawAll();
