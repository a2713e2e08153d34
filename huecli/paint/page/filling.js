// Fill and Mask: clicks, boxes and a brush that make a region or change the selected one's mask.

import { $, setPressed } from "./dom.js";
import { flash } from "./notices.js";
import { addRegion, editMask, recolor, regions, selected } from "./regions.js";
import { choose, colorOf, sizeOf, tool, tools } from "./tools.js";
import { overStage, traceHard } from "./trace.js";
import { clamp, view } from "./view.js";

const MODES = ["new", "add", "remove"];
const LEAST_DRAG = 6; // CSS pixels each way, from which a drag is a box and no click

let chosenMode = "new";
let heldKeys = {};

/** Return whether a click makes a "new" region, or is to "add" to or "remove" from the selected one. */
export function modeOf({ shiftKey, altKey, ctrlKey, metaKey } = heldKeys) {
  if (altKey || ctrlKey || metaKey) return "remove";
  if (shiftKey || (tool() === "mask" && chosenMode === "new")) return selected() ? "add" : "new";
  return chosenMode;
}

function showMode() {
  if (!selected()) chosenMode = "new";
  const mode = tool() === "fill" || tool() === "mask" ? modeOf() : null;
  for (const name of MODES) setPressed($(`mode-${name}`), name === mode);
  $("mode-add").disabled = $("mode-remove").disabled = !selected();
  $("stage").dataset.mode = mode ?? "";
}

function apply(edit, mode) {
  if (mode === "new") addRegion({ color: colorOf("fill"), edits: [{ ...edit, adds: true }] });
  else if (selected()) editMask({ ...edit, adds: mode === "add" });
  else flash("No region is selected to take away from. Choose one in the list.");
}

export const clickAt = (point) => ({ kind: "click", points: [point.map(Math.floor)] });

/** Tell whether a point is where the selected region was first clicked. */
function isClickedAgain([x, y]) {
  const first = selected()?.edits[0];
  return first?.kind === "click" && Math.hypot(first.points[0][0] + 0.5 - x, first.points[0][1] + 0.5 - y) * view.scale < LEAST_DRAG;
}

function click(point, mode) {
  if (!view.contains(point)) flash("That is outside the picture, so nothing was selected.");
  else if (mode === "new" && isClickedAgain(point)) recolor([selected()], colorOf("fill"));
  else apply(clickAt(point), mode);
}

/** Return the top left and the bottom right corner of a drag, within the picture. */
function cornersOf(start, end) {
  const sides = [view.width, view.height];
  const corner = (pick) => sides.map((side, axis) => clamp(Math.round(pick(start[axis], end[axis])), 0, side));
  return [corner(Math.min), corner(Math.max)];
}

function showBox([[left, top], [right, bottom]]) {
  const screen = overStage($("gesture"));
  for (const [color, width] of [["#000a", 3], ["#fff", 1]]) {
    Object.assign(screen, { strokeStyle: color, lineWidth: width / view.scale });
    screen.strokeRect(left, top, right - left, bottom - top);
  }
  $("gesture").hidden = false;
}

const hideGesture = () => ($("gesture").hidden = true);

/** Press Fill. A click selects the thing under it, and a drag the thing in its box. */
export function filling(keys) {
  const mode = modeOf(keys);
  let start = null;
  let box = null;
  return {
    move(point) {
      start ??= point;
      const corners = cornersOf(start, point);
      const sides = [0, 1].map((axis) => corners[1][axis] - corners[0][axis]);
      box = Math.min(...sides) > 0 && Math.max(...sides) * view.scale >= LEAST_DRAG ? corners : null;
      if (box) showBox(box);
      else hideGesture();
    },
    end() {
      hideGesture();
      if (box) apply({ kind: "box", points: box }, mode);
      else click(start, mode);
    },
    abandon: hideGesture,
  };
}

/** Press Mask, the brush that paints the selected region's mask, or a new region's. */
export function masking(keys) {
  const mode = modeOf(keys);
  const stroke = { color: mode === "remove" ? "#000" : "#fff", size: sizeOf("mask"), points: [] };
  const screen = overStage($("gesture"));
  $("gesture").hidden = false;
  return {
    move(point, leastStep) {
      const last = stroke.points.at(-1);
      if (last && Math.hypot(point[0] - last[0], point[1] - last[1]) * view.scale <= leastStep) return;
      stroke.points.push(point);
      traceHard(screen, { ...stroke, points: stroke.points.slice(-2) });
    },
    end() {
      hideGesture();
      apply({ kind: "brush", points: stroke.points, width: stroke.size }, mode);
    },
    abandon: hideGesture,
  };
}

for (const name of MODES) {
  $(`mode-${name}`).onclick = () => {
    chosenMode = name;
    choose(tool() === "mask" && name !== "new" ? "mask" : "fill");
  };
}
for (const type of ["keydown", "keyup", "pointermove", "blur"]) {
  addEventListener(type, ({ shiftKey, altKey, ctrlKey, metaKey }) => {
    const before = modeOf();
    heldKeys = { shiftKey, altKey, ctrlKey, metaKey };
    if (modeOf() !== before) tools.dispatchEvent(new Event("change"));
  });
}
tools.addEventListener("change", showMode);
regions.addEventListener("change", showMode);
showMode();
