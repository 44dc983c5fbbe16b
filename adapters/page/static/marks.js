// What is drawn along with a chart's lines: labelled days, ticks at its foot, and the day that is picked.
"use strict";

// More labels than this would hide the chart, and its key says what the lines are.
const MOST_LABELS = 4;

/** A primitive, in the library's word. */
function dayMarks(chart, marks) {
  const [tick, accent, review] = ["tick", "accent", "review"].map(colour);
  const font = `600 11px ${getComputedStyle(document.body).fontFamily}`;
  let [selected, redraw] = [null, null];
  const draw = ({ context, mediaSize: { width, height } }) => {
    const place = (date) => Math.round(chart.timeScale().timeToCoordinate(date) ?? -99);
    const visible = marks
      .map((mark) => ({ ...mark, x: place(mark.date) }))
      .filter(({ x }) => x >= 0 && x <= width);
    const labelled = visible.filter((mark) => mark.label);
    const few = labelled.length <= MOST_LABELS;
    context.fillStyle = tick;
    for (const { x, label } of visible) if (!label) context.fillRect(x - 1, height - 7, 2, 7);
    Object.assign(context, { fillStyle: review, font, globalAlpha: few ? 1 : 0.5 });
    labelled.forEach(({ x, label }, at) => {
      for (let y = 0; y < height; y += 6) context.fillRect(x, y, 1, 3);
      const room = context.measureText(label).width + 5;
      if (few && x + room < (labelled[at + 1]?.x ?? width)) context.fillText(label, x + 5, 11);
      else if (labelled.length === 1) context.fillText(label, x - room, 11);
    });
    Object.assign(context, { fillStyle: accent, globalAlpha: 0.16 });
    if (selected) context.fillRect(place(selected) - 3, 0, 7, height);
    context.globalAlpha = 1;
  };
  const view = {
    zOrder: () => "normal",
    renderer: () => ({ draw: (target) => target.useMediaCoordinateSpace(draw) }),
  };
  return {
    paneViews: () => [view],
    attached: ({ requestUpdate }) => (redraw = requestUpdate),
    select(date) {
      selected = date;
      redraw?.();
    },
  };
}
