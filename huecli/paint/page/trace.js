// Draws strokes on a canvas. This is only their likeness: the server makes the layers themselves.

import { $, element } from "./dom.js";
import { view } from "./view.js";

const CORE = 0.3; // the share of a soft brush's radius that has its whole opacity, as in strokes.py
const BANDS = 24; // in which its edge fades

export const grayOf = (red, green, blue) => 0.299 * red + 0.587 * green + 0.114 * blue;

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

/** Return the R, G and B of a color on each of the 256 grays, given the share of it that each shows. */
function shadesOf(color, light) {
  const rgb = [1, 3, 5].map((start) => parseInt(color.slice(start, start + 2), 16));
  const own = grayOf(...rgb);
  return light.map((share, gray) => {
    const gain = share / light[Math.round(own)];
    const [offsets, level] = [rgb.map((value) => (value - own) * gain), gain > 1 ? gray : own]; // as in canvas.py
    const fits = Math.min(1, ...offsets.map((offset) => (offset ? (offset > 0 ? 255 - level : -level) / offset : 1)));
    return offsets.map((offset) => level + fits * offset);
  });
}

/** Return the left, top, width and height of a stroke on its canvas, or null if it is beside that. */
export function boxOf({ size, points }, { a: scale, e, f }, { width, height }) {
  const [[left, right], [top, bottom]] = [width, height].map((side, axis) => {
    const places = points.map((point) => point[axis] * scale + [e, f][axis]);
    const reach = (size / 2) * scale + 2;
    return [Math.max(0, Math.min(...places) - reach), Math.min(side, Math.max(...places) + reach)].map(Math.round);
  });
  return left < right && top < bottom ? [left, top, right - left, bottom - top] : null;
}

/** Draw a soft stroke on an empty canvas: first its opacity, and then its color in the picture's light. */
export function traceSoft(context, stroke, { original, width, height, light }) {
  const { color, size, points, opacity } = stroke;
  const box = boxOf(stroke, context.getTransform(), context.canvas);
  if (!box) return;
  context.drawImage(original, 0, 0, width, height);
  const ground = context.getImageData(...box).data;
  context.clearRect(-width, -height, 3 * width, 3 * height);
  path(context, points);
  for (let band = 0; band < BANDS; band++) {
    const depth = 0.5 - Math.sin(Math.asin(1 - (2 * band + 1) / BANDS) / 3); // smoothstep's inverse
    context.lineWidth = Math.max(size, 2) * (1 - (1 - CORE) * depth);
    context.globalAlpha = 1 / (BANDS - band);
    context.stroke();
  }
  const [image, shades] = [context.getImageData(...box), shadesOf(color, light)];
  for (let at = 0; at < ground.length; at += 4) {
    if (!image.data[at + 3]) continue;
    image.data.set(shades[Math.round(grayOf(ground[at], ground[at + 1], ground[at + 2]))], at);
    image.data[at + 3] *= opacity;
  }
  context.putImageData(image, box[0], box[1]);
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

/** Tell whether a canvas that draws in the picture's pixels has any paint in a box of them. */
export function hasPaint(context, [left, top, right, bottom]) {
  const [start, end] = [[left, top], [right, bottom]].map(([x, y]) => context.getTransform().transformPoint({ x, y }));
  const [x, y] = [Math.floor(start.x), Math.floor(start.y)];
  const { data } = context.getImageData(x, y, Math.ceil(end.x) - x || 1, Math.ceil(end.y) - y || 1);
  return data.some((value, place) => place % 4 === 3 && value > 0);
}
