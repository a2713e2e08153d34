// Painting without a pointer: arrows move the brush, and Enter presses it.
// After a click on the photograph, the arrows pan instead.

import { $ } from "./dom.js";
import { moveRing, ringPlace } from "./ring.js";
import { useTool } from "./strokes.js";
import { tool } from "./tools.js";
import { clamp, view } from "./view.js";

const STEP = 12; // CSS pixels; with Shift, the step is one pixel of the picture or of the stage
const MARGIN = 24; // CSS pixels that stay in sight around the brush
const SENSES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const [stage, photograph] = [$("stage"), $("photograph")];
export const isKeyed = () => stage.classList.contains("keyed");
let brush = null; // where the keys last left it, in the picture
let pressed = null;
let isClicked = false; // whether a pointer gave the photograph its focus

/** Put the brush on the photograph, and pan if it would be out of sight. */
function moveTo([x, y]) {
  brush = [clamp(x, 0.5, view.width - 0.5), clamp(y, 0.5, view.height - 0.5)];
  const [left, top] = view.fromPicture(brush);
  const beyond = (place, side) => (place < 0 || place > side ? clamp(place, MARGIN, side - MARGIN) - place : 0);
  const shift = [beyond(left, stage.clientWidth), beyond(top, stage.clientHeight)];
  if (shift.some(Boolean)) view.pan(...shift);
  moveRing(view.fromPicture(brush));
}

/** The brush goes on from where it is shown, or else from where it was, or else from the middle. */
function current() {
  if (ringPlace()) return view.inPicture(ringPlace());
  return brush ?? view.inPicture([stage.clientWidth / 2, stage.clientHeight / 2]);
}

function release() {
  pressed?.end();
  pressed = null;
}

export function focusByPointer() {
  release();
  isClicked = true;
  photograph.focus({ preventScroll: true });
  stage.classList.remove("keyed");
}

export function focusByKeys() {
  if (photograph.hidden) return;
  isClicked = false;
  photograph.focus({ preventScroll: true });
  stage.classList.add("keyed");
  moveTo(current());
}

photograph.onfocus = () => void (isClicked || focusByKeys());

photograph.onblur = () => {
  release();
  if (document.activeElement === photograph) return; // only the window has lost the focus
  if (isKeyed() && !stage.matches(":hover")) moveRing(null);
  stage.classList.remove("keyed");
  isClicked = false;
};

photograph.onkeydown = (event) => {
  if (!isKeyed() || tool() === "pan" || event.ctrlKey || event.metaKey) return;
  if (event.altKey && event.key !== "Enter") return;
  if (event.key in SENSES) {
    const step = event.shiftKey ? Math.max(1, 1 / view.scale) : Math.max(1, STEP / view.scale);
    moveTo(current().map((place, axis) => place + step * SENSES[event.key][axis]));
  } else if (event.key === "Enter" || (event.key === " " && !stage.matches(":hover"))) {
    moveTo(current());
    if (!event.repeat) pressed ??= useTool(tool(), event);
  } else return;
  event.preventDefault();
  pressed?.move(brush, 0);
};

photograph.onkeyup = ({ key }) => void (["Enter", " "].includes(key) && release());

// Firefox would start after the photograph, which was hidden while the page loaded.
addEventListener("keydown", (event) => {
  if (event.key !== "Tab" || event.shiftKey || event.target !== document.body || photograph.hidden) return;
  event.preventDefault();
  focusByKeys();
});

// Zooming leaves the brush on its place in the picture, and in sight.
view.addEventListener("change", () => isKeyed() && !stage.matches(":hover") && moveTo(brush));
