// The journal a page at a time, and one whole entry.
"use strict";

const PAGE_ENTRIES = 50;

async function journalView(page) {
  const { entry, type, code, after } = page.address;
  if (entry) return entryView(page, entry);
  const filtered = Boolean(type || code);
  const parameters = { type, code, after: after ?? (filtered ? 0 : null), limit: PAGE_ENTRIES };
  const filters = addressForm(
    "form.controls",
    { after: null },
    h("input", {
      id: "type",
      name: "type",
      value: type,
      placeholder: "Type of event",
      "aria-label": "Type of event",
      autocapitalize: "off",
    }),
    h("input.short", {
      id: "code",
      name: "code",
      value: code,
      placeholder: "Code",
      "aria-label": "Issue code",
    }),
    h("button", { id: "find" }, "Find"),
  );
  const about = REPORT
    ? "The entries that this report cites"
    : `${counted(page.head.position, "entry", "entries")}, none ever changed or deleted`;
  let lines;
  try {
    lines = await page.ask("journal", parameters);
  } catch (problem) {
    return [heading("Journal", about, filters), failure(problem)];
  }
  const wanted = (row) =>
    (!type || row.type === folded(type).replaceAll(" ", "_")) &&
    (!code || folded(row.subject) === folded(code));
  const rows = REPORT ? lines.rows.filter(wanted) : lines.rows;
  const details = (text, { status, reason }) => [
    status && badge(status, "caution"),
    reason && h("q", userText(reason)),
    userText(text),
  ];
  const columns = [
    column.entries("position", "Entry"),
    column.text("date", "Date"),
    column.text("type", "Event", { show: words }),
    column.text("subject", "About"),
    column.prose("details", "Details", { kind: "details", show: details }),
    column.text("recorded_by", "By", MINOR),
    column.text("recorded_at", "Recorded", { show: tokyoTime, minor: true }),
  ];
  return [
    heading("Journal", about, filters),
    tableCard("Entries", { ...lines, rows: filtered ? rows : rows.toReversed() }, columns, {
      file: "journal",
      empty: "No entry matches.",
    }),
    !REPORT && pager(rows, filtered, page.head.position),
  ];
}

function pager(rows, filtered, end) {
  const [first, last] = [rows[0]?.position, rows.at(-1)?.position];
  const link = (id, text, possible, after) =>
    possible && h("a.button", { id, href: linkWith({ after }) }, text);
  return h(
    "nav.controls",
    { "aria-label": "Pages" },
    link("first", "« First", filtered ? currentAddress().after > 0 : first > 1, 0),
    link("earlier", "‹ Earlier", !filtered && first > 1, Math.max(0, first - 1 - PAGE_ENTRIES)),
    link("later", "Later ›", rows.length === PAGE_ENTRIES && last < end, last),
    link("last", "Last »", !filtered && last < end, null),
  );
}

/** The journal's brief lines for some positions. */
async function journalLines(page, positions) {
  if (REPORT) return (await page.ask("journal")).rows.filter((row) => positions.includes(row.position));
  const pages = await Promise.all(
    positions.map((position) => page.ask("journal", { after: position - 1, limit: 1 })),
  );
  return pages.flatMap((lines) => lines.rows);
}

async function entryView(page, position) {
  if (!/^\d+$/.test(position)) throw new Problem({ detail: "an entry is named by its position, such as 12" });
  const entry = await page.ask(`journal/${position}`);
  const [line] = await journalLines(page, [entry.position]);
  const { type, ...fields } = entry.event;
  const maps = Object.entries(fields).filter(([, value]) => value?.constructor === Object);
  const single = Object.entries(fields).filter(([, value]) => value?.constructor !== Object);
  const event = card(
    "The event",
    facts(["Type", h("code", type)], ...single.map(([name, value]) => [words(name), userText(spelt(value))])),
  );
  const published = type === "levels_published" && fields.levels.constructor === Object;
  const record = facts(
    [
      "Status",
      line.status
        ? [badge(line.status, "caution"), " ", entryLinks(line.status.match(/\d+/)[0])]
        : badge("in force", "good"),
    ],
    ["Recorded", tokyoTime(entry.recorded_at)],
    ["By", userText(entry.recorded_by)],
    ["Reason", userText(entry.reason)],
    ["Supersedes", entry.supersedes.length ? entryLinks(entry.supersedes) : null],
    ["Source", userText(entry.source?.name)],
    ["Source's SHA-256", entry.source?.digest ? h("code", entry.source.digest) : null],
    ["Batch ends at", grouped(entry.batch_end)],
    ["Hash", h("code", entry.hash)],
  );
  const step = (id, text, to) =>
    !REPORT &&
    to > 0 &&
    to <= page.head.position &&
    h("a.button", { id, href: linkWith({ entry: to }) }, text);
  return [
    heading(
      `Entry ${grouped(entry.position)}`,
      words(type),
      step("earlier", "‹ Earlier", entry.position - 1),
      step("later", "Later ›", entry.position + 1),
    ),
    h(
      "div.pair",
      h("div.stack", event, !published && maps.map(([name, map]) => mapCard(name, map, entry.position))),
      card("Its record", record),
    ),
    published && publicationCard(fields.levels, entry.position),
  ];
}

function publicationCard(levels, position) {
  const rows = Object.entries(levels).map(([index, level]) => ({
    index,
    ...level,
    divisor: level.divisors[0],
  }));
  const columns = [
    column.text("index", "Index"),
    ...Object.entries(VARIANTS).map(([name, label]) => column.figure(name, label)),
    column.rounded("market_value", "Market value", 2),
    column.rounded("divisor", "Price divisor", 6),
  ];
  const table = {
    columns: ["index", ...Object.keys(VARIANTS), "market_value", "divisors", "constituents"],
    rows,
  };
  return tableCard("Levels", table, columns, { file: `entry-${position}-levels` });
}

function mapCard(name, map, position) {
  const rows = Object.entries(map).map(([key, value]) => ({ key, value: spelt(value) }));
  const value = rows.every((row) => DECIMAL.test(row.value))
    ? column.rounded("value", "Value", 12)
    : column.prose("value", "Value");
  const options = { file: `entry-${position}-${name}`, search: rows.length > 15, first: 15 };
  return tableCard(
    words(name),
    { columns: ["key", "value"], rows },
    [column.text("key", "For"), value],
    options,
  );
}

function spelt(value) {
  if (Array.isArray(value)) return value.map(spelt).join(", ");
  return value?.constructor === Object
    ? Object.entries(value)
        .map(([name, inner]) => `${name} ${spelt(inner)}`)
        .join("; ")
    : String(value);
}
