// What stands around every view: the index, the moment of knowledge, the tabs and the book's stamp.
"use strict";

const VIEWS = {
  levels: { label: "Levels", draw: levelsView, ofIndex: true },
  constituents: { label: "Constituents", draw: constituentsView, ofIndex: true },
  review: { label: "Reviews", draw: reviewView, ofIndex: true },
  corrections: { label: "Corrections", draw: correctionsView, ofIndex: true },
  whatif: { label: "What-if", draw: whatifView, ofIndex: true },
  journal: { label: "Journal", draw: journalView },
  audit: { label: "Audit", draw: auditView },
  contents: { label: "Contents", draw: contentsView },
};

function offeredViews() {
  return REPORT?.views ?? Object.keys(VIEWS).filter((name) => name !== "contents");
}

function drawFrame(page) {
  const { address, head } = page;
  const tab = (name) =>
    h(
      "a",
      { id: `tab-${name}`, href: linkTo(name), "aria-current": name === page.view ? "page" : null },
      VIEWS[name].label,
    );
  const brand = h("a.brand", { href: linkTo(offeredViews()[0]) }, h("span", { lang: "ja" }, "基準"), "kijun");
  const skip = h(
    "button.skip",
    { type: "button", onclick: () => document.getElementById("view").focus() },
    "Skip to the view",
  );
  const past = !REPORT && address.known_at && head;
  fill(
    document.getElementById("top"),
    h(
      "div.bar",
      skip,
      brand,
      REPORT ? reportStamp(head) : !page.locked && [indexPicker(page), knownAtForm(address)],
    ),
    !page.locked && h("nav.tabs", { "aria-label": "Views" }, offeredViews().map(tab)),
    past &&
      h(
        "p.past",
        `The book as known at entry ${grouped(head.position)}`,
        head.recorded_at && `, ${tokyoTime(head.recorded_at)}`,
        ". ",
        h("a", { href: linkWith({ known_at: null }) }, "Back to now"),
      ),
  );
  const current = document.querySelector(".tabs [aria-current]");
  current?.parentElement.scrollTo(current.offsetLeft - 80, 0);
  const forget = () => {
    sessionStorage.removeItem(TOKEN_KEY);
    location.reload();
  };
  fill(
    document.getElementById("stamp"),
    head && [`Journal position ${grouped(head.position)} · head `, h("code", head.hash)],
    !REPORT &&
      sessionStorage.getItem(TOKEN_KEY) &&
      h("button.slight", { type: "button", onclick: forget }, "Forget the token"),
  );
}

function indexPicker({ index, launched }) {
  const options = launched.map((row) => [row.name, row.title || row.name]);
  if (index && !launched.some((row) => row.name === index)) options.unshift([index, index]);
  return (
    options.length > 0 && picker("index", "Index", options, index, (name) => go({ index: name, edits: null }))
  );
}

function knownAtForm(address) {
  const about = "A journal position, a date, or a time such as 2026-04-30T15:30+09:00";
  const input = h("input", {
    id: "known-at",
    name: "known_at",
    value: address.known_at,
    placeholder: "now",
    title: about,
    autocomplete: "off",
    enterkeyhint: "go",
  });
  return addressForm("form.known", {}, field("As known at", input));
}

function reportStamp(head) {
  return h(
    "p.origin",
    badge(REPORT.whatif ? "What-if report" : "Report", REPORT.whatif ? "caution" : "accent"),
    ` ${REPORT.first} to ${REPORT.last} · position ${grouped(head.position)} · head `,
    h("code", { title: head.hash }, head.hash.slice(0, 12)),
  );
}

/** The token stays in this tab, and goes out only in a header. */
function tokenCard() {
  const input = h("input", {
    id: "token",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "current-password",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem(TOKEN_KEY, input.value.trim());
    dispatchEvent(new Event("redraw"));
  };
  return h(
    "section.card.token",
    h("h1", "This book needs a token"),
    h("p.quiet", "Ask whoever runs the service for one. It is kept until this tab is closed."),
    sessionStorage.getItem(TOKEN_KEY) && failure({ message: "the token is not known" }),
    h("form.controls", { onsubmit }, field("Token", input), h("button.primary", "Open")),
  );
}
