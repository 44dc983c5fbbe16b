// The level chart in three variants, above the explanation of the day that is picked.
"use strict";

async function levelsView(page) {
  const [levels, turnover] = await Promise.all([askLevels(page), page.about("turnover")]);
  const { rows } = levels;
  const reviews = new Set(turnover.rows.map((row) => row.date));
  const adjusted = new Set(
    rows.filter((row, at) => at && row.divisor !== rows[at - 1].divisor).map((row) => row.date),
  );
  const marks = [
    ...[...adjusted].map((date) => ({ date })),
    ...[...reviews].map((date) => ({ date, label: "Review" })),
  ];
  const lines = Object.keys(VARIANTS).map((name) => ({ key: name, colour: name }));
  const readOut = (row, at) => [
    [
      weekday(row.date),
      row.date,
      reviews.has(row.date) ? "review" : adjusted.has(row.date) ? "divisor adjusted" : "\u00a0",
    ],
    ...Object.entries(VARIANTS).map(([name, label]) => [
      key(name, label),
      grouped(row[name]),
      at ? move(rows[at - 1][name], row[name]) : "\u00a0",
    ]),
  ];
  const chart = chartWithLegend(
    page,
    { label: `Levels of ${levels.title}`, rows, lines, marks, onPick: (on) => go({ on }) },
    readOut,
  );
  const ranges = Object.fromEntries(
    Object.keys(RANGES)
      .filter((name) => name === "All" || RANGES[name] < rows.length)
      .map((name) => [name, name]),
  );
  const [rangeChoice, day] = [h("div"), h("div.stack")];
  let range = null;

  const showDay = async (address) => {
    const on = address.on ?? rows.at(-1).date;
    chart.select(on);
    if (range !== (range = address.range ?? "All")) chart.show(RANGES[range] ?? Infinity);
    fill(
      rangeChoice,
      Object.keys(ranges).length > 1 && choice("range", "Period shown", ranges, range, "All"),
    );
    await page.refill(
      day,
      explanation(
        page,
        on,
        address.variant ?? "price",
        rows.map((row) => row.date),
      ),
    );
  };
  page.follow(["on", "variant", "range"], showDay);
  await showDay(page.address);
  const period = `${rows[0].date} to ${rows.at(-1).date} · ${counted(rows.length, "business day")}`;
  return [
    heading(levels.title, period, rangeChoice, downloadButton(levels, `${page.index}-levels`)),
    warnings(levels),
    card(
      null,
      chart.elements,
      h(
        "p.keys",
        key("review", "Review"),
        key("tick", "Price divisor adjusted"),
        h("span.hint", "Pick a day to explain it"),
      ),
    ),
    day,
  ];
}
