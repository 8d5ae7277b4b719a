// Draws the page's charts one at a time, so that it can be read and scrolled meanwhile.

function tooltip(row, escape) {
  const number = (value) => (typeof value === "number" ? +value.toPrecision(7) : value);
  const line = (title, from, to) =>
    from === undefined || !title
      ? ""
      : `${title}: ${number(from)}${to === undefined ? "" : ` to ${number(to)}`}`;
  const lines = [
    row.names,
    row.by,
    line(row.x_title, row.x, row.x2),
    line(row.y_title, row.y, row.y2),
  ];
  return lines.filter(Boolean).map(escape).join("<br>");
}

window.drawChart = async (element, spec) => {
  const { view } = await vegaEmbed(element, spec, {
    mode: "vega-lite",
    actions: false,
    renderer: spec.usermeta.renderer,
    tooltip: { formatTooltip: tooltip },
  });
  view.addEventListener("click", (event, item) => {
    const detail = item?.datum?.names;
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
