// Draws the marks over the photograph, at the display's own resolution.
// This is only their likeness: the server makes the layer itself from the same strokes.

import { $, element, isPressed, toggle } from "./dom.js";
import { view } from "./view.js";

const screen = $("marks").getContext("2d");
let draft = null;
let growing = null; // the stroke that is being drawn

function trace(context, { color, size, points }) {
  context.globalCompositeOperation = color ? "source-over" : "destination-out";
  context.strokeStyle = context.fillStyle = color ?? "#000";
  context.lineCap = context.lineJoin = "round";
  context.lineWidth = size;
  context.beginPath();
  context.arc(...points[0], size / 2, 0, 2 * Math.PI);
  context.fill();
  context.beginPath();
  for (const point of points) context.lineTo(...point);
  context.stroke();
}

function traceAll(context, { base, strokes, width, height }) {
  if (base) context.drawImage(base, 0, 0, width, height);
  for (const stroke of strokes) trace(context, stroke);
}

export function redraw() {
  const { width, height } = $("stage").getBoundingClientRect();
  // Setting the size also clears the canvas and its state.
  $("marks").width = Math.round(width * devicePixelRatio);
  $("marks").height = Math.round(height * devicePixelRatio);
  if (!draft) return;
  screen.scale($("marks").width / width, $("marks").height / height);
  screen.transform(view.scale, 0, 0, view.scale, view.left, view.top);
  screen.rect(0, 0, draft.width, draft.height);
  screen.clip();
  screen.imageSmoothingEnabled = !view.isMagnified;
  if (!isPressed($("hide"))) traceAll(screen, draft);
  if (growing) trace(screen, growing);
}

export function showMarks(shown) {
  draft = shown;
  redraw();
}

/** Show the newest part of the stroke that is being drawn; null ends it. */
export function showGrowing(stroke) {
  growing = stroke;
  if (stroke) trace(screen, { ...stroke, points: stroke.points.slice(-2) });
  else redraw();
}

/** Hand the marks to the browser as a download, for when the server cannot save them. */
export function download(unsaved) {
  const scale = Math.min(1, unsaved.original.naturalWidth / unsaved.width);
  const [width, height] = [unsaved.width, unsaved.height].map((side) => Math.round(scale * side));
  const canvas = element("canvas", { width, height });
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  traceAll(context, unsaved);
  canvas.toBlob((layer) => {
    const name = unsaved.marks.split(/[\\/]/).pop();
    element("a", { href: URL.createObjectURL(layer), download: name }).click();
  });
}

toggle($("hide"), redraw);
view.addEventListener("change", redraw);
