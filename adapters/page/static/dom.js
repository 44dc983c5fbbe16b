// Building elements. Text only ever enters the page as a text node.
"use strict";

/** `h("a.button", {href}, "text", …)`. The attributes may be left out, and so is any child that is not there. */
function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

/** Without its language, a browser may draw a Japanese name with Chinese letterforms. */
function userText(text) {
  return text == null
    ? null
    : h("bdi", { lang: /[\u3000-\u9fff\uff00-\uffef]/.test(text) ? "ja" : null }, text);
}

function heading(title, subtitle, ...controls) {
  return h(
    "div.heading",
    h("div", h("h1", userText(title)), subtitle && h("p.quiet", subtitle)),
    h("div.controls", controls),
  );
}

function card(title, ...content) {
  return h("section.card", title && h("h2", title), content);
}

/** Labelled figures in a row: `[label, value, remark]`. */
function tiles(...items) {
  const tile = ([label, value, remark]) =>
    h("div", h("dt", label), h("dd", value, remark && h("small", remark)));
  return h("dl.tiles", items.filter(Boolean).map(tile));
}

/** Labelled values, one a line. Those that have no value are left out. */
function facts(...items) {
  const given = items.filter(([, value]) => value != null);
  return h(
    "dl.facts",
    given.map(([label, value]) => [h("dt", label), h("dd", value)]),
  );
}

function badge(text, tone = "plain") {
  return h(`span.badge.${tone}`, text);
}

function warnings(...answers) {
  const texts = [...new Set(answers.flatMap((answer) => answer?.warnings ?? []))];
  return (
    texts.length > 0 &&
    h(
      "ul.notice.warning",
      texts.map((text) => h("li", sentence(text))),
    )
  );
}

function notes(texts) {
  return (
    texts.length > 0 &&
    h(
      "ul.notes",
      texts.map((text) => h("li", sentence(text))),
    )
  );
}

function failure(problem) {
  const causes = problem.causes ?? [problem.message];
  return h(
    "ul.notice.failure",
    { role: "alert" },
    causes.map((text) => h("li", sentence(text))),
  );
}

function nothing(text) {
  return h("p.nothing", text);
}

/** The book's messages start in lower case. One that starts with a name keeps its spelling. */
function sentence(text) {
  return text.replace(/^[a-z](?=[a-z]*:? )(?!opix|eit |tandard |rowth )/, (letter) => letter.toUpperCase());
}

function words(name) {
  return name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
}
