// A report's own page: what it was made from, what it holds, and the period's adjustments.
"use strict";

async function contentsView(page) {
  const { position, hash, recorded_at } = page.head;
  const origin = facts(
    ["Period", `${REPORT.first} to ${REPORT.last}`],
    ["Journal position", grouped(position)],
    ["Last recorded", tokyoTime(recorded_at)],
    ["Head hash", h("code", hash)],
    ["Made by", `kijun ${REPORT.engine}`],
    ["To verify", h("code", `kijun audit --head ${hash}`)],
  );
  const adjustments = await page.about("adjustments").catch(() => null);
  return [
    heading(page.title, "What this report holds"),
    h("div.pair", card("Made from", origin), card("It holds", notes(REPORT.contents))),
    adjustments && adjustmentsCard(adjustments, `${page.index}-adjustments`, null, { dated: true }),
  ];
}
