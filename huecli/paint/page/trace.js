// Draws strokes on a canvas. This is only their likeness: the server makes the layers themselves.

import { $, element } from "./dom.js";
import { view } from "./view.js";

const CORE = 0.3; // the share of a soft brush's radius that has its whole opacity, as in strokes.py
const BANDS = 24; // in which its edge fades

function path(context, points) {
  context.lineCap = context.lineJoin = "round";
  context.beginPath();
  context.moveTo(points[0][0] - 0.01, points[0][1]); // a line of no length would not be drawn
  for (const point of points) context.lineTo(...point);
}

/** Draw a hard stroke, or without a color erase one. */
export function traceHard(context, { color, size, points }) {
  context.globalCompositeOperation = color ? "source-over" : "destination-out";
  context.strokeStyle = color ?? "#000";
  context.lineWidth = size;
  path(context, points);
  context.stroke();
}

/** Draw a soft stroke on an empty canvas: first its opacity, as faint paint would lose its hue. */
export function traceSoft(context, { color, size, points, opacity }) {
  path(context, points);
  for (let band = 0; band < BANDS; band++) {
    const depth = 0.5 - Math.sin(Math.asin(1 - (2 * band + 1) / BANDS) / 3); // smoothstep's inverse
    context.lineWidth = Math.max(size, 2) * (1 - (1 - CORE) * depth);
    context.globalAlpha = 1 / (BANDS - band);
    context.stroke();
  }
  Object.assign(context, { globalCompositeOperation: "source-in", globalAlpha: opacity, fillStyle: color });
  context.resetTransform();
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
}

/** Return an empty canvas for a whole layer, as large as the picture that the page was sent. */
export function wholeLayer({ original, width, height }, canvas = element("canvas")) {
  Object.assign(canvas, { width: original.naturalWidth, height: original.naturalHeight });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.scale(canvas.width / width, canvas.height / height);
  return context;
}

/** Clear a canvas that covers the stage, and return it ready to draw in the picture's pixels. */
export function overStage(canvas) {
  const { width, height } = $("stage").getBoundingClientRect();
  // Setting the size also clears the canvas and its state.
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(canvas.width / width, canvas.height / height);
  context.transform(view.scale, 0, 0, view.scale, view.left, view.top);
  context.rect(0, 0, view.width, view.height);
  context.clip();
  context.imageSmoothingEnabled = !view.isMagnified;
  return context;
}
