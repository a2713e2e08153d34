// Shows the marks over the photograph, at the display's own resolution.

import { $, element, isPressed, toggle } from "./dom.js";
import { hasPaint, overStage, traceHard, wholeLayer } from "./trace.js";
import { view } from "./view.js";

let draft = null;
let isStale = false;
let growing = null; // the stroke that is being drawn
// Only the server can tell which pixels a repainting takes, so it draws the layer up to the last.
let repainted = {}; // that `stroke`, its `draft` and the `picture`
let awaited = null;

const isRepaint = ({ tool }) => tool.startsWith("repaint");

async function fetchRepainted(strokes) {
  const [stroke, asker] = [strokes.at(-1), draft];
  if (awaited === stroke) return;
  awaited = stroke;
  const picture = await asker.marks.picture(strokes).catch(() => null); // saving tells what is wrong
  if (awaited !== stroke) return;
  awaited = null;
  if (!picture) return;
  repainted.picture?.close();
  repainted = { stroke, draft: asker, picture };
  redraw();
}

function traceAll(context) {
  const { strokes, base } = draft.marks;
  const drawn = repainted.draft === draft ? strokes.indexOf(repainted.stroke) : -1;
  const last = strokes.findLastIndex(isRepaint);
  if (last !== drawn) fetchRepainted(strokes.slice(0, last + 1));
  const picture = drawn < 0 ? base : repainted.picture;
  if (picture) context.drawImage(picture, 0, 0, draft.width, draft.height);
  for (const stroke of strokes.slice(drawn + 1)) if (!isRepaint(stroke)) traceHard(context, stroke);
}

export const areHidden = () => isPressed($("hide"));

/** Draw the marks afresh, once for all that the present event changes. */
export function redraw() {
  if (isStale) return;
  isStale = true;
  queueMicrotask(() => {
    isStale = false;
    const screen = overStage($("marks"));
    if (draft && !areHidden()) traceAll(screen);
    if (draft && growing) traceHard(screen, growing);
  });
}

export function showMarks(shown) {
  draft = shown;
  redraw();
}

/** Show the newest part of the stroke that is being drawn; null ends it. */
export function showGrowingMark(stroke) {
  growing = stroke;
  if (stroke) traceHard($("marks").getContext("2d"), { ...stroke, points: stroke.points.slice(-2) });
  else redraw();
}

/** Tell whether a mark is shown in a box of the picture: left, top, right and bottom. */
export const isMarked = (box) => hasPaint($("marks").getContext("2d"), box);

/** Hand a layer of the open picture to the browser as a download, for when the server cannot save it. */
export function download(layer) {
  let canvas = $("retouching");
  if (layer === draft.marks) {
    const context = wholeLayer(draft);
    traceAll(context);
    canvas = context.canvas;
  }
  canvas.toBlob((file) => {
    element("a", { href: URL.createObjectURL(file), download: layer.file.split(/[\\/]/).pop() }).click();
  });
}

toggle($("hide"), redraw);
view.addEventListener("change", redraw);
