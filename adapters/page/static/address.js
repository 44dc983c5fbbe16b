// A view's URL, such as #/levels?index=topix&on=2026-04-30. It holds everything that the view shows.
"use strict";

// These follow the reader from one view to the next.
const LASTING = ["index", "known_at"];

function currentAddress() {
  const [, view, query] = location.hash.match(/^#\/([a-z]*)\??(.*)$/) ?? [];
  return { ...Object.fromEntries(new URLSearchParams(query)), view: view || null };
}

function queryOf(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** The URL of another view. */
function linkTo(view, parameters = {}) {
  const here = currentAddress();
  return `#/${view}${queryOf({ ...Object.fromEntries(LASTING.map((name) => [name, here[name]])), ...parameters })}`;
}

/** The URL of this view with some parameters changed. */
function linkWith(changes) {
  const { view, ...parameters } = currentAddress();
  return `#/${view ?? ""}${queryOf({ ...parameters, ...changes })}`;
}

function go(changes) {
  location.hash = linkWith(changes);
}
