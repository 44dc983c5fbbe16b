// The audit's state: the hash chain, every publication calculated again, and what was restated.
"use strict";

async function auditView(page) {
  const kept = page.address.head;
  const top = heading(
    "Audit",
    "The hash chain verified, and every publication calculated again from what was known at its time",
  );
  const check = !REPORT && keptHeadCard(kept);
  let audit;
  try {
    audit = await ask("audit", { head: kept, known_at: page.address.known_at });
  } catch (problem) {
    if (problem.status === 401) throw problem;
    return [top, failure(problem), check];
  }
  const columns = [
    column.text("date", "Date"),
    column.text("index", "Index"),
    column.text("variant", "Variant", { show: words }),
    column.figure("published", "Published"),
    column.figure("restated", "Restated"),
    column.entries("position", "Entry"),
  ];
  const restated = new Set(audit.restatements.rows.map((row) => row.date)).size;
  const summary = tiles(
    ["Entries verified", grouped(audit.position)],
    ["Publications", grouped(audit.publications)],
    ["Days restated", grouped(restated)],
  );
  const options = {
    file: "restatements",
    search: true,
    first: 15,
    empty: "No published level has been restated.",
  };
  return [
    top,
    card(null, verdict(audit), summary, facts(["Head hash", h("code", audit.head)]), notes(audit.notes)),
    check,
    tableCard("Restatements", audit.restatements, columns, options),
  ];
}

function verdict({ ok, failure: found }) {
  const detail = ok
    ? "No entry has been altered, and every published level follows from the journal."
    : [found.position && [entryLinks(found.position), " "], sentence(found.cause)];
  return h(
    `div.verdict.${ok ? "good" : "bad"}`,
    { role: "status" },
    h("i", { "aria-hidden": "true" }, ok ? "✓" : "!"),
    h("div", h("h2.large", ok ? "The audit passes" : "The audit fails"), h("p", detail)),
  );
}

function keptHeadCard(kept) {
  const input = h("input.hash", {
    id: "head",
    name: "head",
    value: kept,
    placeholder: "64 hexadecimal digits",
    "aria-label": "An earlier head hash",
    spellcheck: "false",
  });
  return card(
    "Check a head kept elsewhere",
    h(
      "p.quiet",
      "A chain cannot show that its own end was cut off, or that it was rewritten whole. A head from an earlier audit or report can.",
    ),
    addressForm("form.controls", {}, input, h("button", { id: "check" }, "Check")),
  );
}
