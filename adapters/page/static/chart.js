// Lines over business days, on Lightweight Charts. Floats place the pixels; the legend shows the strings.
"use strict";

const RANGES = { "1M": 21, "3M": 62, "1Y": 245, "5Y": 1225, All: Infinity };

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * `lines` are `{key, colour}` of `rows`, and `bars` is the key of a histogram beneath them.
 * `marks` are `{date, label}`: a line across the chart with a label, or else a tick at its foot.
 * `onPoint` is given the number of the row under the pointer or null, and `onPick` a date.
 */
function dayChart(page, { label, rows, lines, bars, marks = [], onPoint, onPick }) {
  const hint = "The arrow keys move from day to day, and Enter picks one.";
  const element = h(`div.chart${bars ? ".tall" : ""}`, {
    id: "chart",
    tabindex: 0,
    role: "application",
    "aria-label": `${label}. ${hint}`,
  });
  const chart = LightweightCharts.createChart(element, chartOptions());
  page.onLeave(() => chart.remove());
  const quiet = { priceLineVisible: false, lastValueVisible: false };
  const points = (key) =>
    rows.map((row) => (row[key] == null ? { time: row.date } : { time: row.date, value: Number(row[key]) }));
  const drawn = lines.toReversed().map((line) => {
    const look = { color: colour(line.colour), pointMarkersVisible: rows.length < 3 };
    const series = chart.addSeries(LightweightCharts.LineSeries, {
      ...quiet,
      ...look,
      lineWidth: 2,
      priceFormat: axis(""),
    });
    series.setData(points(line.key));
    return series;
  });
  if (bars) {
    const [up, down] = [colour("up-soft"), colour("down-soft")];
    const series = chart.addSeries(
      LightweightCharts.HistogramSeries,
      { ...quiet, priceFormat: axis(" bp") },
      1,
    );
    const bar = ({ time, value }) => (value ? { time, value, color: value < 0 ? down : up } : { time });
    series.setData(points(bars).map(bar));
    chart.panes()[0].setStretchFactor(2.2);
    chart.panes()[1].setStretchFactor(1);
  }
  const overlay = dayMarks(chart, marks);
  drawn[0].attachPrimitive(overlay);

  const state = { rows, span: [0, rows.length - 1], picked: rows.length - 1 };
  const fit = () =>
    rows.length && chart.timeScale().setVisibleLogicalRange({ from: state.span[0], to: state.span[1] });
  chart.timeScale().subscribeSizeChange(() => requestAnimationFrame(() => element.isConnected && fit()));
  chart.timeScale().subscribeVisibleLogicalRangeChange((range) => {
    const lineWidth = range && range.to - range.from > element.clientWidth / 2 ? 1.25 : 2;
    for (const series of drawn)
      if (series.options().lineWidth !== lineWidth) series.applyOptions({ lineWidth });
  });
  chart.subscribeCrosshairMove(({ time, logical }) => onPoint(time ? logical : null));
  chart.subscribeClick(({ time, logical }) => time && onPick(rows[logical].date));
  // The library counts two quick clicks as one double, even on different days.
  chart.subscribeDblClick(({ time, logical }) => time && onPick(rows[logical].date));
  followKeys(element, state, onPick, (at) => {
    if (at === null) chart.clearCrosshairPosition();
    else chart.setCrosshairPosition(Number(rows[at][lines[0].key] ?? 0), rows[at].date, drawn.at(-1));
    onPoint(at);
  });
  return {
    element,
    select(date) {
      state.picked = Math.max(
        0,
        rows.findLastIndex((row) => row.date <= date),
      );
      overlay.select(rows[state.picked].date);
    },
    /** So many days, up to the last or else around the picked one. */
    show(days) {
      const to =
        state.picked >= rows.length - 1 - days ? rows.length - 1 : Math.max(days, state.picked + (days >> 1));
      state.span = [Math.max(0, to - days), to];
      fit();
    },
  };
}

/** The labels of a scale, which are round numbers and no level. */
function axis(unit) {
  return { type: "custom", minMove: 0.01, formatter: (value) => grouped(Number(value.toFixed(2))) + unit };
}

/** Among months, a bare 14 reads as nothing. Null leaves the label to the library. */
function dayTick(date, kind) {
  if (kind !== LightweightCharts.TickMarkType.DayOfMonth) return null;
  return new Date(`${date}T00:00Z`).toLocaleDateString("en", {
    month: "short",
    day: "numeric",
    timeZone: "UTC",
  });
}

function chartOptions() {
  const pointer = { color: colour("quiet"), labelBackgroundColor: colour("label") };
  return {
    autoSize: true,
    layout: {
      background: { color: "transparent" },
      textColor: colour("quiet"),
      fontFamily: getComputedStyle(document.body).fontFamily,
      // The logo needs inline styles. The footer gives the credit.
      attributionLogo: false,
      panes: { separatorColor: colour("rule"), enableResize: false },
    },
    grid: { vertLines: { visible: false }, horzLines: { color: colour("faint") } },
    rightPriceScale: { borderVisible: false, entireTextOnly: true, scaleMargins: { top: 0.1, bottom: 0.1 } },
    timeScale: {
      borderColor: colour("rule"),
      minBarSpacing: 0.001,
      tickMarkFormatter: dayTick,
      fixLeftEdge: true,
      fixRightEdge: true,
    },
    crosshair: { horzLine: { visible: false, labelVisible: false }, vertLine: pointer },
    localization: { locale: "en-US", dateFormat: "yyyy-MM-dd" },
    // The wheel and an upward swipe scroll the page.
    handleScroll: { mouseWheel: false, vertTouchDrag: false },
    handleScale: { mouseWheel: false, axisPressedMouseMove: { price: false } },
  };
}

function followKeys(element, state, pick, point) {
  const steps = { ArrowLeft: -1, ArrowRight: 1, PageUp: -21, PageDown: 21, Home: -Infinity, End: Infinity };
  let at = null;
  element.addEventListener("blur", () => at !== null && point((at = null)));
  element.addEventListener("keydown", (event) => {
    if (event.altKey || event.metaKey || !(event.key in steps || event.key === "Enter")) return;
    event.preventDefault();
    at = Math.min(state.rows.length - 1, Math.max(0, (at ?? state.picked) + (steps[event.key] ?? 0)));
    if (event.key === "Enter") pick(state.rows[at].date);
    else point(at);
  });
}
