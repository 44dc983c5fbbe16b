// The kinds of column that tables are made of.
"use strict";

/** A column's `show` is given the cell and its row. A `minor` one is left out on a phone. */
const column = {
  text: (key, label, more) => ({ key, label, show: userText, ...more }),
  prose: (key, label, more) => ({ key, label, kind: "prose", show: userText, ...more }),
  figure: (key, label, show = grouped, more = {}) => ({ key, label, kind: "figure", show, ...more }),
  rounded: (key, label, most, more) => column.figure(key, label, null, { most, ...more }),
  percent: (key, label, more) => column.figure(key, label, (cell) => percent(cell), more),
  points: (key, label, more) => column.figure(key, label, (cell) => signed(fixed(cell, 4)), more),
  day: (key = "date", label = "Date") => ({
    key,
    label,
    show: (on) => h("a", { href: linkTo("levels", { on }) }, on),
  }),
  issue: () => ({ key: "code", label: "Issue", show: (code, row) => issue(code, row.name) }),
  entries: (key = "entries", label = "Entries") => ({ key, label, show: entryLinks }),
};
const MINOR = { minor: true };

function issue(code, name) {
  return h("span.issue", h("a.code", { href: linkTo("journal", { code }) }, code), userText(name));
}

function entryLinks(positions) {
  const link = (entry) =>
    h("a.entry", { href: linkTo("journal", { entry }), "aria-label": `Entry ${entry}` }, `#${entry}`);
  return h("span.entries", [positions].flat().map(link));
}

/** A column of bars, which run both ways if some figures are negative. */
function barColumn(key, rows) {
  const [low, high] = rows.reduce(([a, b], row) => [Math.min(a, row[key]), Math.max(b, row[key])], [0, 0]);
  const show = (cell) => {
    const bar = h(`i.${low < 0 || key === "points" ? (cell < 0 ? "down" : "up") : "plain"}`);
    bar.style.marginLeft = `${(100 * (Math.min(cell, 0) - low)) / (high - low || 1)}%`;
    bar.style.width = `${(100 * Math.abs(cell)) / (high - low || 1)}%`;
    return bar;
  };
  return { key, kind: "bar", show };
}
