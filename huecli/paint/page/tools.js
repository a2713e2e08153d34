// The tool in hand, and the size of the brush.

import { $, setPressed } from "./dom.js";
import { view } from "./view.js";

// What the tools paint that have no color to choose. To `--recolor`, white means "leave alone".
const PAINTS = { neutral: "#777777", keep: "#ffffff", eraser: null };
const BRUSHES_ACROSS = 80; // the first brush, and the largest, as parts of the picture's long side
const LARGEST_ACROSS = 12;

let chosen = "brush";
let borrowed = null;

export const tool = () => borrowed ?? chosen;
const paints = (name) => name === "brush" || name in PAINTS;
export const brushSize = () => $("size").valueAsNumber;
export const colorOf = (name) => (name in PAINTS ? PAINTS[name] : $("color").value);

function update() {
  for (const button of $("tools").children) setPressed(button, button.id === tool());
  $("stage").dataset.tool = tool();
  $("size-text").textContent = `${brushSize()} px`;
  $("ring").style.width = $("ring").style.height = `${brushSize() * view.scale}px`;
  $("ring").style.visibility = paints(tool()) ? "" : "hidden";
}

export function choose(name) {
  chosen = name;
  update();
}

/** Use another tool while a key is held; null gives it back. */
export function borrow(name) {
  borrowed = name;
  update();
}

/** Make the brush a step larger (1) or smaller (-1). */
export function resizeBrush(sense) {
  $("size").value = brushSize() + sense * Math.ceil(brushSize() / 5);
  update();
}

/** Suit the brush to a picture, unless the last was of the same size. */
export function suitBrush(width, height) {
  const side = Math.max(width, height);
  if (side === Math.max(view.width, view.height)) return;
  $("size").max = Math.max(32, Math.round(side / LARGEST_ACROSS));
  $("size").value = Math.max(3, Math.round(side / BRUSHES_ACROSS));
}

for (const button of $("tools").children) button.onclick = () => choose(button.id);
$("size").oninput = update;
view.addEventListener("change", update);
