// One day: from the previous level to its own, then the divisor, down to the journal's entries.
"use strict";

const MOVERS = 5;

async function explanation(page, on, variant, days) {
  const controls = [
    !REPORT && choice("variant", "Variant", VARIANTS, variant),
    dayPicker(on, REPORT?.explained ?? days),
  ];
  const top = (title) => h("div.heading", h("h2.large", title), h("div.controls", controls));
  if (REPORT && !REPORT.explained.includes(on)) return [top(on), await unexplained(page, on)];
  let day;
  try {
    day = await page.about("explain", { on, variant });
  } catch (problem) {
    return [top(on), failure(problem)];
  }
  const file = (name) => `${page.index}-${day.date}-${name}`;
  return [
    top(`How ${day.date} came about`),
    warnings(day),
    card(null, bridge(day), notes(day.notes)),
    day.previous_level && h("div.pair", moversCard(day), sectorsCard(day)),
    day.divisors.rows.length > 0 &&
      adjustmentsCard(day.adjustments, file("adjustments"), day.divisors.rows.map(divisorSum)),
    day.dividends.rows.length > 0 && dividendsCard(day.dividends, file("dividends")),
    contributionsCard(day.issues, file("contributions")),
  ];
}

/** A report holds the adjustments of more days than it explains. */
async function unexplained(page, on) {
  const all = await page.about("adjustments");
  const rows = all.rows.filter((row) => row.date === on);
  return [
    nothing(
      `This report explains ${counted(REPORT.explained.length, "day")} in full, and ${on} is not one of them.`,
    ),
    rows.length > 0 && adjustmentsCard({ ...all, rows }, `${page.index}-${on}-adjustments`),
  ];
}

function bridge(day) {
  const parts = day.parts.rows.filter(
    (row) => row.part === "prices" || row.part === "rounding" || /[1-9]/.test(row.points),
  );
  if (!day.previous_level) return tiles([`${VARIANTS[day.variant]} level`, grouped(day.level)]);
  const sum = tiles(
    [`Close of ${day.previous_date}`, grouped(day.previous_level)],
    ...parts.map((row) => [words(row.part), h("span", { title: row.points }, signed(fixed(row.points, 4)))]),
    [`Close of ${day.date}`, grouped(day.level), move(day.previous_level, day.level)],
  );
  return h("div.bridge", sum);
}

/** The first and last few of rows that run from the largest gain to the largest loss. */
function extremes(table) {
  const { rows } = table;
  return { rows: rows.length > 2 * MOVERS ? [...rows.slice(0, MOVERS), ...rows.slice(-MOVERS)] : rows };
}

function moversCard(day) {
  const movers = extremes(day.issues);
  return tableCard("Issues that moved it most", movers, [
    column.issue(),
    barColumn("points", movers.rows),
    column.points("points", "Points"),
  ]);
}

function sectorsCard(day) {
  const sectors = extremes(day.sectors);
  const columns = [
    column.text("name", "Sector", { kind: "name" }),
    barColumn("points", sectors.rows),
    column.points("points", "Points"),
  ];
  return tableCard("Sectors that moved it most", sectors, columns);
}

function divisorSum(change) {
  const figure = (text) => h("span", { title: text }, toDigits(text, 12));
  if (change.old_divisor === null) return facts(["First divisor", figure(change.new_divisor)]);
  return h(
    "div.divisor",
    tiles(
      ["Old divisor", figure(change.old_divisor)],
      ["Market value", h("span", { title: change.market_value }, yen(change.market_value))],
      ["Amounts", h("span", { title: change.amounts }, signed(yen(change.amounts)))],
      change.dividends !== "0" && [
        "Dividends",
        h("span", { title: change.dividends }, yen(change.dividends)),
      ],
      [`New divisor, ${change.when}`, figure(change.new_divisor)],
    ),
    h("p.quiet", "New divisor = old divisor × (market value + amounts − dividends) ÷ market value"),
  );
}

function adjustmentsCard(table, file, above, { dated = false } = {}) {
  const columns = [
    dated && column.day(),
    column.issue(),
    column.prose("cause", "Cause"),
    column.rounded("old_shares", "Old index shares", 0, MINOR),
    column.rounded("new_shares", "New index shares", 0, MINOR),
    column.rounded("reference_price", "Reference price", 2, MINOR),
    column.figure("amount", "Amount", (cell) => signed(yen(cell))),
    column.entries(),
  ];
  return tableCard("Divisor adjustments", table, columns, {
    file,
    above,
    first: 10,
    search: dated,
    empty: "No issue's index shares changed.",
  });
}

function dividendsCard(table, file) {
  const columns = [
    column.issue(),
    column.prose("rule", "Rule"),
    column.text("ex_date", "Ex-date", MINOR),
    column.rounded("per_share", "Per share", 4),
    column.figure("amount", "Amount", yen, MINOR),
    column.points("points", "Points"),
    column.entries(),
  ];
  return tableCard("Dividends and true-ups", table, columns, { file, first: 10 });
}

function contributionsCard(table, file) {
  const columns = [
    column.issue(),
    column.percent("weight", "Weight", MINOR),
    column.rounded("reference_price", "Reference price", 2, MINOR),
    column.rounded("price", "Price", 2),
    column.text("source", "From", MINOR),
    column.points("points", "Points"),
    column.entries(),
  ];
  return tableCard("Contributions", table, columns, { file, search: true, first: 10 });
}
