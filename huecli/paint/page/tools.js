// The tool in hand, and the size and opacity of the brush.

import { $, setPressed } from "./dom.js";
import { view } from "./view.js";

// What the tools paint that have no color to choose. To `--recolor`, white means "leave alone".
const PAINTS = { neutral: "#777777", keep: "#ffffff", eraser: null };
const COLORING = ["brush", "fill", "mask", "repaint", "retouch"];
const BRUSHES_ACROSS = 80; // the first brush, and the largest, as parts of the picture's long side
const LARGEST_ACROSS = 6;
const CLICKS = { repaint: 20, fill: 12 }; // CSS pixels across the tools that have no size to choose

/** Tells of any change of the tool, its color, its size or its opacity. */
export const tools = new EventTarget();
let chosen = "brush";
let borrowed = null;
let coloring = "brush"; // the last tool that used the chosen color
let sizes = { marks: 8, retouch: 8, mask: 8 }; // Retouch and Mask have their own

const sized = (name) => (name in sizes ? name : "marks");
const usualSize = (side, across) => Math.max(3, Math.round(side / across));

export const tool = () => borrowed ?? chosen;
export const paints = (name) => COLORING.includes(name) || name in PAINTS;
export const sizeOf = (name) => (name in CLICKS ? CLICKS[name] / view.scale : sizes[sized(name)]);
export const colorOf = (name) => (name in PAINTS ? PAINTS[name] : $("color").value);
export const opacityOf = (name) => (name === "retouch" ? $("opacity").valueAsNumber / 100 : 1);

function update() {
  for (const button of $("tools").children) setPressed(button, button.id === tool());
  $("stage").dataset.tool = tool();
  $("size").value = sizes[sized(chosen)];
  $("size").disabled = chosen in CLICKS;
  $("size-text").textContent = `${$("size").value} px`;
  $("opacity-text").textContent = `${$("opacity").value}%`;
  $("opacity").disabled = chosen !== "retouch";
  tools.dispatchEvent(new Event("change"));
}

export function choose(name) {
  chosen = name;
  if (COLORING.includes(name)) coloring = name;
  update();
}

export const takeUpColor = () => choose(coloring);

/** Use another tool while a key is held; null gives it back. */
export function borrow(name) {
  borrowed = name;
  update();
}

function takeSize() {
  sizes[sized(chosen)] = $("size").valueAsNumber;
  update();
}

/** Make the brush a step larger (1) or smaller (-1). */
export function resizeBrush(sense) {
  const size = $("size").valueAsNumber;
  $("size").value = size + sense * Math.ceil(size / 5);
  takeSize();
}

/** Suit the brush to a picture, unless the last was of the same size. */
export function suitBrush(width, height) {
  const side = Math.max(width, height);
  if (side === Math.max(view.width, view.height)) return;
  $("size").max = Math.max(32, Math.round(side / LARGEST_ACROSS));
  const wide = usualSize(side, BRUSHES_ACROSS / 2);
  sizes = { marks: usualSize(side, BRUSHES_ACROSS), retouch: wide, mask: wide };
}

for (const button of $("tools").children) button.onclick = () => choose(button.id);
$("size").oninput = takeSize;
$("opacity").oninput = update;
view.addEventListener("change", update);
