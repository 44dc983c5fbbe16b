// The figures above a chart: those of the day pointed at, or else of the day picked.
"use strict";

/** `readOut` gives the legend's tiles for a row. */
function chartWithLegend(page, options, readOut) {
  const legend = h("div.legend", { "aria-live": "polite" });
  let resting = options.rows.length - 1;
  const onPoint = (at) => fill(legend, tiles(...readOut(options.rows[at ?? resting], at ?? resting)));
  const chart = dayChart(page, { ...options, onPoint });
  onPoint(null);
  const select = (date) => {
    chart.select(date);
    resting = Math.max(
      0,
      options.rows.findLastIndex((row) => row.date <= date),
    );
    onPoint(null);
  };
  return { elements: [legend, chart.element], select, show: chart.show };
}

function key(name, text) {
  return h("span.key", h(`i.${name}`), text);
}
