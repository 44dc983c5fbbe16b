// Numbers and dates for the eye. Figures arrive as strings and are worked as integers, never as floats.
"use strict";

const VARIANTS = { price: "Price", total_return: "Total return", net_total_return: "Net total return" };
const DECIMAL = /^-?\d+(\.\d+)?$/;

/** A decimal as a whole number of 10^-places, rounded half away from zero. */
function units(text, places) {
  const [whole, decimals = ""] = String(text).replace("-", "").split(".");
  const size =
    BigInt(whole + decimals.padEnd(places, "0").slice(0, places)) + (decimals[places] >= "5" ? 1n : 0n);
  return String(text).startsWith("-") ? -size : size;
}

function fromUnits(count, places) {
  const digits = String(count < 0n ? -count : count).padStart(places + 1, "0");
  const point = digits.length - places;
  return (count < 0n ? "-" : "") + digits.slice(0, point) + (places ? `.${digits.slice(point)}` : "");
}

/** Every digit, with thousands marked. */
function grouped(text) {
  const [whole, decimals] = String(text).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",").replace("-", "−") + (decimals ? `.${decimals}` : "");
}

function fixed(text, places) {
  return grouped(fromUnits(units(text, places), places));
}

function decimalsOf(text) {
  return (String(text).split(".")[1] ?? "").length;
}

function wholeDigitsOf(text) {
  return String(text).replace("-", "").split(".")[0].length;
}

/** A divisor may be in the trillions or in the tens, so it is rounded to a number of digits. */
function toDigits(text, digits) {
  return fixed(text, Math.min(decimalsOf(text), Math.max(2, digits - wholeDigitsOf(text))));
}

function percent(fraction, places = 2) {
  return `${grouped(fromUnits(units(fraction, places + 2), places))}%`;
}

/** Yen in millions, billions or trillions. */
function yen(text) {
  const count = units(text, 0);
  const digits = String(count < 0n ? -count : count).length;
  const [power, name] =
    [
      [12, "tn"],
      [9, "bn"],
      [6, "m"],
    ].find(([least]) => digits > least) ?? [];
  const size = power ? `${fixed(fromUnits(count, power), 2)} ${name}` : toDigits(text, 0);
  return size.replace(/^−?/, "$&¥");
}

/** A formatted change with its sign, coloured. */
function signed(shown) {
  if (!/[1-9]/.test(shown)) return h("span.quiet", shown);
  return shown.startsWith("−") ? h("span.down", shown) : h("span.up", `+${shown}`);
}

/** From one published level to another, in points and in percent. */
function move(before, after) {
  const [from, to] = [units(before, 2), units(after, 2)];
  const share = from ? percent(fromUnits(((to - from) * 10n ** 12n) / from, 12)) : "–";
  return [signed(grouped(fromUnits(to - from, 2))), "  ", signed(share)];
}

function compareFigures(a, b) {
  const difference = units(a, 30) - units(b, 30);
  return difference < 0n ? -1 : Number(difference > 0n);
}

function counted(count, one, many = `${one}s`) {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

function weekday(date) {
  return new Date(`${date}T00:00Z`).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" });
}

/** Every time is shown as Tokyo's, wherever the reader is. */
function tokyoTime(time) {
  return `${new Date(Date.parse(time) + 9 * 3600_000).toISOString().slice(0, 19).replace("T", " ")} JST`;
}
