// What the index holds at a close, and its weight in each sector.
"use strict";

async function constituentsView(page) {
  const days = REPORT?.held ?? (await askLevels(page)).rows.map((row) => row.date);
  const asked = page.address.on ?? days.at(-1);
  const on = REPORT && !days.includes(asked) ? days.at(-1) : asked;
  const [held, sectors] = await Promise.all([
    page.about("constituents", { on }),
    page.about("sectors", { on }),
  ]);
  const topTen = fromUnits(
    held.rows.slice(0, 10).reduce((sum, row) => sum + units(row.weight, 12), 0n),
    12,
  );
  const [heaviest, sector] = [held.rows[0], sectors.rows[0]];
  const summary = tiles(
    ["Constituents", grouped(held.rows.length), `in ${counted(sectors.rows.length, "sector")}`],
    ["Heaviest issue", percent(heaviest.weight), issue(heaviest.code, heaviest.name)],
    ["Ten heaviest", percent(topTen)],
    ["Heaviest sector", percent(sector.weight), sector.name],
  );
  const issueColumns = [
    column.issue(),
    column.rounded("index_shares", "Index shares", 0, MINOR),
    column.rounded("factor", "Factor", 5, MINOR),
    column.rounded("price", "Price", 2),
    column.percent("weight", "Weight"),
  ];
  const sectorColumns = [
    {
      key: "name",
      label: "Sector",
      kind: "name",
      show: (name, row) => [name, " ", h("small", userText(row.japanese_name))],
    },
    barColumn("weight", sectors.rows),
    column.percent("weight", "Weight"),
  ];
  return [
    heading(page.title, `Constituents at the close of ${on}`, dayPicker(on, days)),
    warnings(held),
    card(null, summary),
    h(
      "div.pair.uneven",
      tableCard("Constituents", held, issueColumns, {
        file: `${page.index}-${on}-constituents`,
        search: true,
        first: 33,
      }),
      tableCard("Sector weights", sectors, sectorColumns, { file: `${page.index}-${on}-sectors` }),
    ),
  ];
}
