// From the URL to a view. All its questions are asked at one position, so its parts agree with one another.
"use strict";

/** What a view is given. */
class Page {
  constructor(address) {
    const view = offeredViews().includes(address.view) ? address.view : offeredViews()[0];
    Object.assign(this, { address, view, index: address.index, launched: [], endings: [], refills: 0 });
  }

  async open() {
    this.head = await ask("head", { known_at: this.address.known_at });
    this.launched = (await this.ask("indices")).rows.filter((row) => row.launched);
    this.index = REPORT?.index ?? this.address.index ?? this.launched[0]?.name;
    this.listing = this.launched.find((row) => row.name === this.index);
    this.title = this.listing?.title || this.index;
  }

  ask(path, parameters, whatif) {
    return ask(path, { ...parameters, known_at: this.head.position }, whatif);
  }

  about(question, parameters, whatif) {
    return this.ask(`indices/${encodeURIComponent(this.index)}/${question}`, parameters, whatif);
  }

  /** When only these parameters change, the view updates itself and is not drawn again. */
  follow(parameters, update) {
    this.following = { parameters, update };
  }

  follows(address) {
    const names = Object.keys({ ...address, ...this.address });
    return (
      this.following &&
      names.every((name) => address[name] === this.address[name] || this.following.parameters.includes(name))
    );
  }

  /** Of overlapping refills, the last to start is the one that shows. */
  async refill(element, content) {
    const mine = ++this.refills;
    const nodes = await content;
    if (mine === this.refills) keepingFocus(() => fill(element, nodes));
  }

  onLeave(ending) {
    this.endings.push(ending);
  }

  leave() {
    for (const ending of this.endings.splice(0)) ending();
  }
}

let shownPage = null;
let drawings = 0;

function keepingFocus(change) {
  const id = document.activeElement?.id;
  change();
  if (id && document.activeElement?.id !== id)
    (document.getElementById(id) ?? document.getElementById("view")).focus({ preventScroll: true });
}

async function contentOf(page) {
  try {
    // A damaged journal answers no question but the audit.
    await page.open().catch((problem) => {
      if (page.view !== "audit" || problem.status === 401) throw problem;
    });
    if (VIEWS[page.view].ofIndex && !page.index)
      return [
        heading("No index yet"),
        card(null, nothing("The book has launched no index. Start one with kijun launch.")),
      ];
    return await VIEWS[page.view].draw(page);
  } catch (problem) {
    if (!(problem instanceof Problem)) reportError(problem);
    Object.assign(page, { locked: problem.status === 401, following: null });
    return page.locked ? tokenCard() : [heading(page.title ?? VIEWS[page.view].label), failure(problem)];
  }
}

async function draw({ afresh = false } = {}) {
  const [address, main, mine] = [currentAddress(), document.getElementById("view"), ++drawings];
  main.ariaBusy = "true";
  if (!afresh && shownPage?.follows(address)) {
    shownPage.address = address;
    const focused = document.activeElement?.id;
    await shownPage.following.update(address);
    if (document.activeElement === document.body)
      document.getElementById(focused)?.focus({ preventScroll: true });
  } else {
    const page = new Page(address);
    const content = await contentOf(page);
    if (mine !== drawings) return page.leave();
    show(page, content);
  }
  if (mine === drawings) main.ariaBusy = "false";
}

function show(page, content) {
  const moved = shownPage && (page.view !== shownPage.view || page.address.entry !== shownPage.address.entry);
  keepingFocus(() => {
    shownPage?.leave();
    drawFrame(page);
    fill(document.getElementById("view"), content);
  });
  shownPage = page;
  document.title = [VIEWS[page.view].ofIndex && page.title, VIEWS[page.view].label, "kijun"]
    .filter(Boolean)
    .join(" · ");
  if (page.locked) document.getElementById("token").focus();
  else if (moved && document.activeElement === document.body)
    document.getElementById("view").focus({ preventScroll: true });
  if (moved) scrollTo(0, 0);
}

addEventListener("hashchange", () => draw());
addEventListener("redraw", () => draw({ afresh: true }));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => draw({ afresh: true }));
draw();
