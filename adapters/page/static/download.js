// A table as a CSV file that Excel opens with its Japanese intact and takes for no formula.
"use strict";

function csvCell(value) {
  const text = Array.isArray(value) ? value.join(" ") : String(value ?? "");
  const safe = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(text) && !DECIMAL.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function downloadButton(table, name) {
  const save = () => {
    const lines = [table.columns, ...table.rows.map((row) => table.columns.map((column) => row[column]))];
    const text = lines.map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
    const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
    h("a", { href, download: `${name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10_000);
  };
  return h(
    "button.slight",
    { type: "button", onclick: save, "aria-label": `Download ${name} as CSV` },
    "↓ CSV",
  );
}
