// A periodic review: every candidate with its rank and the rule that decided it.
"use strict";

const OUTCOME_TONES = { added: "good", dropped: "bad", withdrawn: "caution", kept: "accent" };

function outcome(name) {
  return badge(name, OUTCOME_TONES[name]);
}

async function reviewView(page) {
  const past = (await page.about("turnover")).rows.map((row) => row.date);
  if (!past.length && (REPORT || !page.listing?.review_months.length)) {
    const why = page.listing?.review_months.length
      ? "No review took effect in this period."
      : "This index has no periodic reviews: it follows its universe each day.";
    return [heading(page.title, "Reviews"), card(null, nothing(why))];
  }
  const last = REPORT ? null : (await askLevels(page)).rows.at(-1).date;
  const next = last && new Date(Date.parse(last) + 86_400_000).toISOString().slice(0, 10);
  const on = page.address.on ?? past.at(-1) ?? next;
  const options = [
    ...(next ? [[next, "Next review (preview)"]] : []),
    ...(REPORT?.reviewed ?? past).toReversed().map((day) => [day, `Effective ${day}`]),
  ];
  const control = (shown) =>
    picker("review", "Review", options, past.includes(shown) ? shown : next, (day) => go({ on: day }));
  let review;
  try {
    review = await page.about("review", { on });
  } catch (problem) {
    return [heading(page.title, "Reviews", control(on)), failure(problem)];
  }
  const file = (name) => `${page.index}-${review.effective_date}-${name}`;
  return [
    heading(page.title, `The review effective ${review.effective_date}`, control(review.effective_date)),
    warnings(review),
    card(null, reviewSummary(review), notes(review.notes)),
    review.disagreements.rows.length > 0 && disagreementsCard(review.disagreements, file("disagreements")),
    changesCard(review),
    review.margins.rows.length > 0 && marginsCard(review.margins, file("margins")),
    candidatesCard(review, file("candidates")),
    weightsCard(review.weights, file("weights")),
  ];
}

function reviewSummary(review) {
  const count = (name) => review.candidates.rows.filter((row) => row.outcome === name).length;
  return tiles(
    [
      "Status",
      words(review.status),
      review.entry ? ["recorded in ", entryLinks(review.entry)] : "not yet recorded",
    ],
    ["Base date", review.base_date, `announced ${review.announcement_date}`],
    [
      "Changes",
      `${count("added")} in, ${count("dropped")} out`,
      [`${count("kept")} kept`, count("withdrawn") > 0 && `, ${count("withdrawn")} withdrawn`],
    ],
    ["Turnover", percent(review.turnover), "one way"],
  );
}

function changesCard(review) {
  const list = (name, title) => {
    const rows = review.candidates.rows.filter((row) => row.outcome === name);
    const columns = [column.issue(), column.figure("rank", "Rank"), column.prose("rule", "Reason")];
    return tableCard(title, { rows }, columns, { first: 8 });
  };
  return h("div.pair", list("added", "Added"), list("dropped", "Dropped"));
}

function candidatesCard(review, file) {
  const columns = [
    column.figure("rank", "Rank"),
    column.issue(),
    column.text("outcome", "Outcome", { show: outcome }),
    column.text("group", "Group", MINOR),
    column.percent("dividend_yield", "Yield"),
    column.figure("size", "Size", yen, MINOR),
    column.figure("traded_value", "Traded", yen, MINOR),
    column.prose("rule", "Reason"),
  ];
  const title = `Candidates, by ${review.ranked_by.replaceAll("_", " ")}`;
  return tableCard(title, review.candidates, columns, { file, search: true, first: 60 });
}

function weightsCard(table, file) {
  const columns = [
    column.issue(),
    column.text("outcome", "Outcome", { show: outcome, minor: true }),
    column.rounded("factor", "Factor", 5, MINOR),
    column.percent("target", "Target", MINOR),
    column.percent("old_weight", "Before"),
    column.percent("weight", "After"),
    column.figure("change", "Change", (cell) => signed(percent(cell))),
  ];
  return tableCard("Factors and weights", table, columns, { file, search: true, first: 10 });
}

function marginsCard(table, file) {
  const columns = [
    column.issue(),
    column.text("outcome", "Now", { show: outcome }),
    column.text("becomes", "Would be", { show: outcome }),
    column.figure("price_move", "If its price moves", (cell) => signed(percent(cell))),
    column.rounded("dividend_needed", "Or its dividend is", 2, MINOR),
    column.figure("traded_value_needed", "Or it trades", yen, MINOR),
  ];
  return tableCard("Near the cut", table, columns, { file, first: 10 });
}

function disagreementsCard(table, file) {
  const columns = [
    column.issue(),
    column.text("subject", "In its"),
    column.text("recorded", "Recorded"),
    column.text("by_rules", "By the rules"),
    column.prose("rule", "Rule"),
  ];
  return tableCard("Where the record and the rules disagree", table, columns, { file, first: 10 });
}
