// A what-if laid over the actual levels. Its edits are part of the URL, so it can be sent to someone.
"use strict";

async function whatifView(page) {
  const edits = REPORT ? REPORT.whatif : page.address.edits;
  const variant = page.address.variant in VARIANTS ? page.address.variant : "price";
  const editor = REPORT ? card("The edits", h("pre", edits)) : await editorCard(page, edits);
  const top = (title) =>
    heading(
      title,
      "The book's events with edits, replayed. Nothing is recorded.",
      edits && choice("variant", "Variant", VARIANTS, variant),
    );
  if (!edits) return [top(page.title), editor];
  let found;
  try {
    found = await page.about("whatif", { variant }, edits);
  } catch (problem) {
    return [top(page.title), failure(problem), editor];
  }
  return [
    top(found.title),
    warnings(found),
    found.levels.rows.length > 0 &&
      card(
        null,
        comparisonChart(page, found),
        h("div.top", notes(found.notes), downloadButton(found.levels, `${page.index}-whatif`)),
      ),
    h("div.pair", editor, statisticsCard(found.statistics)),
    found.reviews.rows.length > 0 && differingReviewsCard(found.reviews),
    tableCard(
      "Events edited",
      found.edits,
      [
        column.text("edit", "Edit"),
        column.text("action", "Action"),
        column.prose("event", "Event"),
        column.entries("position", "Entry"),
      ],
      { first: 10 },
    ),
  ];
}

function comparisonChart(page, found) {
  const readOut = (row) => [
    [weekday(row.date), row.date],
    [
      key("price", found.against && found.against !== found.index ? `Actual ${found.against}` : "Actual"),
      row.actual ? grouped(row.actual) : "–",
    ],
    [key("other", "What-if"), row.whatif ? grouped(row.whatif) : "–"],
    ["Difference", row.difference_bp ? [signed(grouped(row.difference_bp)), " bp"] : "–"],
  ];
  return chartWithLegend(
    page,
    {
      label: "Actual and what-if levels",
      rows: found.levels.rows,
      lines: [
        { key: "actual", colour: "price" },
        { key: "whatif", colour: "other" },
      ],
      bars: "difference_bp",
      marks: found.parting ? [{ date: found.parting.date, label: "The paths part" }] : [],
      onPick: (on) => (location.hash = linkTo("levels", { on })),
    },
    readOut,
  ).elements;
}

function statisticsCard(table) {
  const columns = [
    column.text("statistic", "Statistic", { show: words }),
    column.percent("actual", "Actual"),
    column.percent("whatif", "What-if"),
  ];
  return tableCard(
    "Return and risk",
    { ...table, rows: table.rows.filter((row) => row.actual ?? row.whatif) },
    columns,
  );
}

function differingReviewsCard(table) {
  const codes = (key, label) => column.prose(key, label, { show: (list) => list.join(" ") });
  const columns = [
    column.text("date", "Effective"),
    codes("only_actual", "Only in the actual"),
    codes("only_whatif", "Only in the what-if"),
    column.percent("actual_turnover", "Actual turnover"),
    column.percent("whatif_turnover", "What-if turnover"),
  ];
  const same = table.rows.every((row) => !row.only_actual.length && !row.only_whatif.length);
  return tableCard("Reviews", table, columns, {
    above: same && notes(["both paths have the same constituents at each"]),
  });
}

async function editorCard(page, edits) {
  const examples = await whatifExamples(page).catch(() => ({}));
  const text = h("textarea", {
    id: "edits",
    name: "edits",
    rows: 8,
    spellcheck: "false",
    autocapitalize: "off",
    required: true,
    "aria-label": "Edits, in TOML",
  });
  text.value = edits ?? Object.values(examples)[0] ?? "";
  text.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && text.form.requestSubmit(),
  );
  const example = ([name, toml]) =>
    h("button.slight", { type: "button", onclick: () => (text.value = toml) }, name);
  const buttons = h(
    "div.top",
    h("div.controls", Object.entries(examples).map(example)),
    h("button.primary", { id: "run" }, "Replay"),
  );
  return card("Edits, in TOML", addressForm("form.editor", {}, text, buttons));
}

/** Edits that match something in this very book. */
async function whatifExamples(page) {
  const { rows } = await askLevels(page);
  const on = rows[rows.length >> 1].date;
  const [held, sectors] = await Promise.all([
    page.about("constituents", { on }),
    page.about("sectors", { on }),
  ]);
  const [{ code }, { sector }] = [held.rows[0], sectors.rows[0]];
  return {
    "Price shock": `[[shock]]\ndate = ${on}\n${sector ? `sector = "${sector}"` : `code = "${code}"`}\nfactor = 0.8\n`,
    "Special Alert": `[[add]]\ntype = "special_alert_designated"\ndate = ${on}\ncode = "${code}"\n`,
    ...(page.listing?.review_months.length ? { "Another cap": `[rules."${page.index}"]\ncap = 0.10\n` } : {}),
  };
}
