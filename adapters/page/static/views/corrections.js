// Levels as they were first published against what is known now, with a slider through the journal.
"use strict";

const STATUS_TONES = { restated: "accent", pending: "caution" };
const MOST_CAUSES = 20;

async function correctionsView(page) {
  const slider = REPORT ? null : knownAtSlider(page, await ask("head"));
  const variant = page.address.variant in VARIANTS ? page.address.variant : "price";
  const top = heading(
    page.title,
    "First published, against the calculation as known",
    choice("variant", "Variant", VARIANTS, variant),
  );
  let answers;
  try {
    answers = await Promise.all([
      askLevels(page),
      page.about("levels", { as_published: true }),
      page.about("corrections"),
    ]);
  } catch (problem) {
    // The slider may have gone back to before the launch, and has to stay for the way forward.
    return [top, slider, failure(problem)];
  }
  const [levels, published, all] = answers;
  if (!published.rows.length)
    return [top, slider, card(null, nothing("No level of this index has been published."))];
  const corrections = {
    ...all,
    notes: all.rows.length ? all.notes : [],
    rows: all.rows.filter((row) => row.variant === variant),
  };
  const columns = [
    column.day(),
    column.figure("published", "Published"),
    column.figure("corrected", "Corrected"),
    column.figure("difference_bp", "bp", (cell) => signed(grouped(cell))),
    column.text("status", "Status", { show: (status) => badge(status, STATUS_TONES[status]) }),
    column.entries("entries", "Moved by"),
  ];
  const empty = "No published level differs from the calculation.";
  return [
    top,
    slider,
    warnings(levels),
    card(null, correctionsChart(page, levels.rows, published.rows, corrections.rows, variant)),
    await causesCard(page, corrections.rows),
    tableCard("Days that differ", corrections, columns, {
      file: `${page.index}-corrections`,
      first: 15,
      empty,
    }),
  ];
}

function correctionsChart(page, levels, published, corrections, variant) {
  const days = new Map(levels.map((row) => [row.date, { date: row.date, corrected: row[variant] }]));
  for (const row of published)
    days.set(row.date, { ...days.get(row.date), date: row.date, published: row[variant] });
  for (const row of corrections) days.set(row.date, { ...days.get(row.date), ...row });
  const rows = [...days.values()].sort((a, b) => a.date.localeCompare(b.date));
  const readOut = (row) => [
    [weekday(row.date), row.date, row.status ?? (row.published ? "stands as published" : "not published")],
    [key("other", "First published"), row.published ? grouped(row.published) : "–"],
    [key("price", "Corrected"), row.corrected ? grouped(row.corrected) : "–"],
    ["Difference", row.difference_bp ? [signed(grouped(row.difference_bp)), " bp"] : "–"],
  ];
  const lines = [
    { key: "corrected", colour: "price" },
    { key: "published", colour: "other" },
  ];
  const onPick = (on) => (location.hash = linkTo("levels", { on }));
  const bars = corrections.length ? "difference_bp" : null;
  const chart = chartWithLegend(
    page,
    { label: "Published and corrected levels", rows, lines, bars, onPick },
    readOut,
  );
  if (corrections.length) {
    const worst = corrections.reduce((a, b) =>
      Math.abs(b.difference_bp) > Math.abs(a.difference_bp) ? b : a,
    );
    chart.select(worst.date);
    chart.show(
      Math.max(
        RANGES["3M"],
        2 *
          rows.filter((row) => row.date >= corrections[0].date && row.date <= corrections.at(-1).date).length,
      ),
    );
  }
  return chart.elements;
}

async function causesCard(page, corrections) {
  const positions = [...new Set(corrections.flatMap((row) => row.entries))].sort((a, b) => b - a);
  const rows = await journalLines(page, positions.slice(0, MOST_CAUSES));
  const before = (position) => h("a", { href: linkWith({ known_at: position - 1 }) }, "As known before");
  const columns = [
    column.entries("position", "Entry"),
    column.text("recorded_at", "Recorded", { show: tokyoTime, minor: true }),
    column.text("recorded_by", "By"),
    column.text("type", "Event", {
      kind: "name",
      show: (type, row) => [words(type), " ", h("small", row.date)],
    }),
    column.prose("reason", "Reason"),
    !REPORT && { key: "position", show: before },
  ];
  const title =
    positions.length > MOST_CAUSES
      ? `The last ${MOST_CAUSES} of ${positions.length} corrections`
      : "What corrected them";
  return rows.length > 0 && tableCard(title, { rows }, columns);
}

function knownAtSlider(page, now) {
  const { position, recorded_at } = page.head;
  // A position inside a batch counts as the end of the batch before, but the slider stays where it was put.
  const value = /^\d+$/.test(page.address.known_at) ? page.address.known_at : position;
  const output = h(
    "output",
    { for: "slider" },
    `entry ${grouped(position)} of ${grouped(now.position)}`,
    recorded_at && ` · ${tokyoTime(recorded_at)}`,
  );
  const input = h("input", { type: "range", id: "slider", min: 0, max: now.position, value });
  input.addEventListener("input", () =>
    fill(output, `entry ${grouped(input.value)} of ${grouped(now.position)}`),
  );
  input.addEventListener("change", () =>
    go({ index: page.index, known_at: Number(input.value) === now.position ? null : input.value }),
  );
  return h("section.card.slider", h("label", { for: "slider" }, "As known at"), input, output);
}
