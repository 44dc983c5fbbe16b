// Where answers come from: the service, or the data that a report holds. Views cannot tell which.
"use strict";

const REPORT = JSON.parse(document.getElementById("report")?.textContent ?? "null");
const TOKEN_KEY = "kijun-token";
const MOST_REMEMBERED = 60;

class Problem extends Error {
  constructor(details) {
    super(details.detail);
    Object.assign(this, details);
  }
}

const remembered = new Map();

/** An answer as known at a position never changes, so it is asked for once. */
function ask(path, parameters = {}, whatif = null) {
  if (REPORT) return heldAnswer(path, parameters);
  const url = `v1/${path}${queryOf(parameters)}`;
  if (typeof parameters.known_at !== "number" || path === "audit") return fetchAnswer(url, whatif);
  const key = `${url} ${whatif}`;
  if (!remembered.has(key)) {
    if (remembered.size >= MOST_REMEMBERED) remembered.delete(remembered.keys().next().value);
    remembered.set(key, fetchAnswer(url, whatif));
    remembered.get(key).catch(() => remembered.delete(key));
  }
  return remembered.get(key);
}

async function fetchAnswer(url, whatif) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  if (whatif !== null) headers["Content-Type"] = "application/toml";
  const response = await fetch(url, {
    method: whatif === null ? "GET" : "POST",
    headers,
    body: whatif,
  }).catch(() => {
    throw new Problem({ detail: "the service cannot be reached" });
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  throw new Problem(
    answer?.detail ? answer : { status: response.status, detail: `the service answered ${response.status}` },
  );
}

async function heldAnswer(path, { on, variant, as_published }) {
  const key = [
    path.replace(/^indices\/[^/]+\//, ""),
    on,
    variant !== "price" && variant,
    as_published && "published",
  ];
  const answer = REPORT.answers[key.filter(Boolean).join(" ")];
  if (!answer)
    throw new Problem({ status: 404, detail: "this report does not hold that: Contents says what it does" });
  if (answer.detail) throw new Problem(answer);
  return unpacked(answer);
}

/** A report keeps each row as a list, which takes half the room. */
function unpacked(answer) {
  if (answer?.constructor !== Object) return answer;
  if (!(answer.columns && answer.rows)) {
    return Object.fromEntries(Object.entries(answer).map(([name, value]) => [name, unpacked(value)]));
  }
  const rows = answer.rows.map((row) =>
    Object.fromEntries(answer.columns.map((name, at) => [name, row[at]])),
  );
  return { ...answer, rows };
}

/** Where an input is missing from some day on, the levels up to that day with the reason as a warning. */
async function askLevels(page) {
  try {
    return await page.about("levels");
  } catch (problem) {
    if (!problem.levels?.rows.length) throw problem;
    return { ...problem.levels, warnings: [problem.message, ...problem.levels.warnings] };
  }
}
