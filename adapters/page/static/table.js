// Tables that sort, filter and download.
"use strict";

const ROWS_A_STEP = 500;

/** A card with a table. With a `file` it downloads, with every column and digit. */
function tableCard(title, table, columns, { file, search = false, first = 50, empty = "None.", above } = {}) {
  const filled = columns
    .filter((each) => each && table.rows.some((row) => String(row[each.key] ?? "")))
    .map((each) => aligned(each, table.rows));
  const state = { query: "", sorted: null, direction: 1, shown: first };
  const [head, body, foot] = [h("tr"), h("tbody"), h("div.more", { "aria-live": "polite" })];
  const change = (changes) => {
    Object.assign(state, changes);
    drawRows(table, filled, state, { head, body, foot }, change);
  };
  fill(
    head,
    filled.map((each) => headerCell(each, state, change)),
  );
  change({});
  const filter =
    search && h("input", { type: "search", placeholder: "Filter", "aria-label": `Filter ${title}` });
  if (filter) filter.addEventListener("input", () => change({ query: folded(filter.value), shown: first }));
  const grid = h(
    "div.scroll",
    { tabindex: 0, role: "group", "aria-label": title },
    h("table", h("thead", head), body),
  );
  const tools = table.rows.length > 0 && h("div.controls", filter, file && downloadButton(table, file));
  return h(
    "section.card",
    h("div.top", h("h2", title), tools),
    above,
    notes(table.notes ?? []),
    table.rows.length ? [grid, foot] : nothing(empty),
  );
}

/** A rounded column's figures line up. They keep its `most` decimals, or more if they are all small. */
function aligned(each, rows) {
  if (each.most === undefined) return each;
  const greatest = (of) => rows.reduce((found, row) => Math.max(found, of(row[each.key] ?? 0)), 0);
  const places = Math.min(greatest(decimalsOf), Math.max(each.most, 6 - greatest(wholeDigitsOf)));
  return { ...each, show: (cell) => fixed(cell, places) };
}

function headerCell(each, state, change) {
  const sort = () =>
    change({
      sorted: each,
      direction: state.sorted === each ? -state.direction : each.kind === "figure" ? -1 : 1,
    });
  const label = each.label ? h("button", { type: "button", onclick: sort }, each.label) : null;
  return h(cellSelector(label ? "th" : "td", each), { scope: label && "col" }, label);
}

function drawRows(table, columns, state, { head, body, foot }, change) {
  const matches = (row) =>
    columns.some(({ key }) => folded(row[key]).includes(state.query)) ||
    folded(row.name).includes(state.query);
  const rows = state.query ? table.rows.filter(matches) : [...table.rows];
  if (state.sorted) rows.sort((a, b) => compareCells(a, b, state));
  columns.forEach((each, at) => {
    head.children[at].ariaSort =
      each === state.sorted ? (state.direction > 0 ? "ascending" : "descending") : null;
  });
  fill(
    body,
    rows.slice(0, state.shown).map((row) => bodyRow(columns, row)),
  );
  const rest = rows.length - state.shown;
  const more = () => {
    change({ shown: state.shown + ROWS_A_STEP });
    (foot.querySelector("button") ?? body.closest(".scroll")).focus({ preventScroll: true });
  };
  const label =
    rest > ROWS_A_STEP ? `Show ${ROWS_A_STEP} more of ${grouped(rest)}` : `Show the other ${grouped(rest)}`;
  fill(
    foot,
    rest > 0 && h("button.slight", { type: "button", onclick: more }, label),
    !rows.length && nothing("No row matches."),
  );
}

/** A phone has no room for prose beside the figures, so there it stands beneath them. */
function bodyRow(columns, row) {
  const prose = columns.filter((each) => each.kind === "prose" && String(row[each.key] ?? ""));
  const line = (each) => h("div", prose.length > 1 && `${each.label}: `, each.show(row[each.key], row));
  const beneath = prose.length > 0 && h("tr.beneath", h("td", { colspan: columns.length }, prose.map(line)));
  return [
    h(
      "tr",
      columns.map((each) => bodyCell(each, row)),
    ),
    beneath,
  ];
}

function bodyCell(each, row) {
  const cell = row[each.key];
  // A rounded figure shows all its digits when pointed at.
  return h(
    cellSelector("td", each),
    { title: each.kind === "figure" ? cell : null },
    cell == null ? null : each.show(cell, row),
  );
}

function cellSelector(tag, { kind, minor }) {
  return [tag, kind, minor && "minor"].filter(Boolean).join(".");
}

function compareCells(a, b, { sorted: { key, kind }, direction }) {
  if (a[key] == null || b[key] == null) return (a[key] == null) - (b[key] == null);
  if (kind === "figure") return direction * compareFigures(a[key], b[key]);
  // Positions go as numbers, and codes as text: 130A comes after 1301.
  return direction * String(a[key]).localeCompare(b[key], "ja", { numeric: typeof a[key] !== "string" });
}

function folded(text) {
  return String(text ?? "")
    .normalize("NFKC")
    .toLowerCase()
    .trim();
}
