// Controls that change the view's URL. Each has an id, by which focus finds it again after a redraw.
"use strict";

function field(label, control) {
  return h("label.field", h("span", label), control);
}

/** One of a few values of a parameter. The first is the default. */
function choice(parameter, label, labels, current, initial = Object.keys(labels)[0]) {
  const button = ([value, text]) => {
    const onclick = () => go({ [parameter]: value === initial ? null : value });
    return h(
      "button",
      {
        type: "button",
        id: `${parameter}-${value}`,
        "aria-pressed": String(value === (current ?? initial)),
        onclick,
      },
      text,
    );
  };
  return h("div.choice", { role: "group", "aria-label": label }, Object.entries(labels).map(button));
}

/** `options` are `[value, text]`. */
function picker(id, label, options, current, pick) {
  const option = ([value, text]) => h("option", { value, selected: value === current }, text);
  return h(
    "select",
    { id, "aria-label": label, onchange: (event) => pick(event.target.value) },
    options.map(option),
  );
}

/** A day among `days`, with steps to its neighbours. A report lists the days that it holds. */
function dayPicker(on, days) {
  const [before, after] = [days.findLast((day) => day < on), days.find((day) => day > on)];
  const step = (id, label, text, day) =>
    h(
      "button",
      {
        type: "button",
        id,
        "aria-label": label,
        "aria-disabled": String(!day),
        onclick: () => day && go({ on: day }),
      },
      text,
    );
  const listed = [...new Set([...days, on])].sort().map((day) => [day, day]);
  return h(
    "div.stepper",
    step("earlier", "Earlier day", "‹", before),
    REPORT ? picker("day", "Day", listed, on, (day) => go({ on: day })) : dateInput(on, days[0], days.at(-1)),
    step("later", "Later day", "›", after),
  );
}

function dateInput(value, min, max) {
  const input = h("input", { type: "date", id: "day", "aria-label": "Day", value, min, max, required: true });
  const apply = () => input.validity.valid && input.value !== value && go({ on: input.value });
  // A date that is being typed changes with each digit, so that waits for Enter or for the focus to leave.
  let typing = false;
  input.addEventListener("pointerdown", () => (typing = false));
  input.addEventListener("keydown", (event) => (event.key === "Enter" ? apply() : (typing = true)));
  input.addEventListener("change", () => typing || apply());
  input.addEventListener("blur", () => typing && apply());
  return input;
}

/** A form that puts its named fields into the URL, along with some other changes. */
function addressForm(selector, changes, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    const target = linkWith({ ...changes, ...Object.fromEntries(new FormData(event.target)) });
    if (target === location.hash) dispatchEvent(new Event("redraw"));
    else location.hash = target;
  };
  return h(selector, { onsubmit }, content);
}
