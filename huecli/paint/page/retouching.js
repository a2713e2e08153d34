// Shows the retouching as a part of the photograph, pixel for pixel. It needs no new color.

import { $, element } from "./dom.js";
import { boxOf, hasPaint, overStage, traceHard, traceSoft, wholeLayer } from "./trace.js";

const canvas = $("retouching");
const context = canvas.getContext("2d", { willReadFrequently: true });
let draft = null;
let drawn = null; // the strokes on the canvas, or null if it must be drawn afresh
let frame = 0;

/** Draw a soft stroke on a canvas that just holds it, and lay that on the layer. */
function lay(stroke) {
  const scale = canvas.width / draft.width;
  const box = boxOf(stroke, context.getTransform(), canvas);
  if (!box) return;
  const [left, top, width, height] = box;
  const patch = element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
  patch.setTransform(scale, 0, 0, scale, -left, -top);
  traceSoft(patch, stroke, draft);
  context.globalCompositeOperation = "source-over";
  context.drawImage(patch.canvas, ...box.map((length) => length / scale));
}

export function showRetouching(shown) {
  const strokes = shown?.retouch.strokes;
  if (shown !== draft || drawn?.some((stroke, place) => stroke !== strokes[place])) drawn = null;
  draft = shown;
  canvas.hidden = !draft || draft.retouch.isEmpty;
  if (canvas.hidden) {
    [drawn, canvas.width] = [null, 1];
    return;
  }
  if (!drawn) {
    wholeLayer(draft, canvas);
    if (draft.retouch.base) context.drawImage(draft.retouch.base, 0, 0, draft.width, draft.height);
  }
  for (const stroke of strokes.slice(drawn?.length ?? 0)) stroke.color ? lay(stroke) : traceHard(context, stroke);
  drawn = strokes;
}

/** Tell whether there is retouching in a box of the picture: left, top, right and bottom. */
export const isRetouched = (box) => !canvas.hidden && hasPaint(context, box);

/** Show the stroke that is being drawn; null ends it. */
export function showGrowingRetouch(stroke) {
  cancelAnimationFrame(frame);
  if (!stroke) {
    $("wet").hidden = true;
    showRetouching(draft);
  } else if (stroke.color) {
    frame = requestAnimationFrame(() => {
      $("wet").hidden = false;
      if (draft) traceSoft(overStage($("wet")), stroke, draft);
    });
  } else {
    traceHard(context, { ...stroke, points: stroke.points.slice(-2) });
    drawn = null;
  }
}
