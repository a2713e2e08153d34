// The brush's ring. It has the color that the place under it will take, which depends on its light:
// dark red on a light road is pink. The server works that out for every gray, as the command would.

import { newestOnly, request } from "./api.js";
import { hexOf } from "./colors.js";
import { $, element } from "./dom.js";
import { colorOf, opacityOf, paints, sizeOf, tool, tools } from "./tools.js";
import { grayOf } from "./trace.js";
import { view } from "./view.js";

const ring = $("ring");
const pixel = element("canvas", { width: 1, height: 1 }).getContext("2d", { willReadFrequently: true });
let draft = null;
let place = null; // on the stage
let wanted = null; // the request that suits the brush, as text
let shades = {}; // the `bytes` that the request `text` was answered with

/** Return the R, G and B that the photograph shows at one of its points, or null beside it. */
export function seenAt([x, y]) {
  if (!view.contains([x, y])) return null;
  const draw = (source, width, height) =>
    pixel.drawImage(source, Math.floor((x / view.width) * width), Math.floor((y / view.height) * height), 1, 1, 0, 0, 1, 1);
  const [original, result, retouching] = ["original", "result", "retouching"].map($);
  pixel.globalCompositeOperation = "copy";
  if (result.width > 1) draw(result, result.width, result.height);
  else draw(original, original.naturalWidth, original.naturalHeight);
  pixel.globalCompositeOperation = "color";
  if (!retouching.hidden) draw(retouching, retouching.width, retouching.height);
  return [...pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}

function colorToCome() {
  const seen = wanted && wanted === shades.text && seenAt(view.inPicture(place));
  if (!seen) return null;
  const gray = Math.round(grayOf(...seen));
  return hexOf(seen.map((now, channel) => now + opacityOf(tool()) * (shades.bytes[3 * gray + channel] - now)));
}

function show() {
  ring.hidden = !draft || !place;
  if (ring.hidden) return;
  const [color, size] = [colorToCome(), paints(tool()) ? sizeOf(tool()) * view.scale : 6];
  ring.classList.toggle("colored", Boolean(color));
  ring.classList.toggle("idle", !paints(tool()));
  Object.assign(ring.style, { left: `${place[0]}px`, top: `${place[1]}px`, width: `${size}px`, height: `${size}px` });
  ring.style.borderColor = color ?? "";
}

const fetchShades = newestOnly(async (text) => {
  const [path, body] = JSON.parse(text);
  const bytes = await request("POST", path, body).then((response) => response.arrayBuffer()).catch(() => null);
  if (bytes) shades = { text, bytes: new Uint8Array(bytes) };
  show();
});

function update() {
  const color = draft && paints(tool()) && tool() !== "keep" && tool() !== "mask" && colorOf(tool());
  const dot = { color, tool: tool() === "retouch" ? "soft" : "hard", size: 1, points: [[0, 0]] };
  const text = color ? JSON.stringify([`${draft.path}/shades`, { ...draft.options, strokes: [dot] }]) : null;
  if (text && text !== wanted) fetchShades(text);
  wanted = text;
  show();
}

/** Suit the ring to a draft and to the options as they are now. */
export function ringFor(shown) {
  draft = shown;
  update();
}

export const ringPlace = () => place;

/** Put the ring on a point of the stage; null takes it away. */
export function moveRing(point) {
  place = point;
  show();
  ring.dispatchEvent(new Event("moved"));
}

tools.addEventListener("change", update);
$("photograph").addEventListener("colored", show);
