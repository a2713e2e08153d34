// Turns a mouse, a pen or fingers on the stage into strokes, picked colors, zoom and pan.

import { $ } from "./dom.js";
import { focusByPointer } from "./keyboard.js";
import { moveRing } from "./ring.js";
import { useTool } from "./strokes.js";
import { tool } from "./tools.js";
import { view } from "./view.js";

const PEN_ERASER = 5; // the button that a pen's other end reports
const LEAST_STEP = 1.5; // CSS pixels between a stroke's points
const WHEEL_ZOOM = 0.002; // per pixel scrolled
const PINCH_ZOOM = 0.01; // the same for a touchpad's pinch, which comes as a wheel with Ctrl
const WHEEL_LINE = 30; // pixels, for wheels that count in lines

const stage = $("stage");
const down = new Map(); // the last event of each pointer that takes part in the gesture
let gesture = null; // has move(event) and perhaps end() and abandon()

/** Finish the stroke that is being drawn, as when its picture is left. */
export function letGo() {
  gesture?.end?.();
  gesture = null;
}

/** Let a pointer's events drive a tool. `keys` says whether Shift, Alt or Ctrl was held. */
function using(name, keys) {
  const use = useTool(name, keys);
  return {
    move(event) {
      const events = event.getCoalescedEvents?.() ?? [];
      for (const each of events.length ? events : [event]) use.move(view.inPicture(view.onStage(each)), LEAST_STEP);
    },
    end(event) {
      if (event?.type === "pointerup") use.move(view.inPicture(view.onStage(event)), 0);
      use.end();
    },
    abandon: use.abandon,
  };
}

/** One pointer drags the picture; two also zoom it by the distance between them. */
function moving(event) {
  const before = view.onStage(down.get(event.pointerId));
  const now = view.onStage(event);
  const other = [...down.values()].find(({ pointerId }) => pointerId !== event.pointerId);
  if (other) {
    const [x, y] = view.onStage(other);
    const distance = (point) => Math.max(1, Math.hypot(point[0] - x, point[1] - y));
    view.zoom(distance(now) / distance(before), [(before[0] + x) / 2, (before[1] + y) / 2]);
  }
  view.pan((now[0] - before[0]) / down.size, (now[1] - before[1]) / down.size);
}

function begin(event) {
  const isShaping = tool() === "fill" || tool() === "mask"; // for these, Alt takes away
  if (event.button === PEN_ERASER) return isShaping ? using("mask", { altKey: true }) : using("eraser", event);
  if (event.button || tool() === "pan" || down.size > 1) return { move: moving };
  return using(event.altKey && !isShaping ? "eyedropper" : tool(), event);
}

stage.onpointerdown = (event) => {
  if ($("photograph").hidden) return;
  const byFingers = [...down.values()].every(({ pointerType }) => pointerType === "touch");
  if (!byFingers) return; // a palm beside the pen
  if (event.pointerType !== "touch") down.clear(); // a pen after the palm
  if (down.size === 2) return;
  gesture?.abandon?.();
  down.set(event.pointerId, event);
  gesture = begin(event);
  gesture.move(event);
  stage.setPointerCapture(event.pointerId);
  focusByPointer();
};
stage.onmousedown = (event) => event.preventDefault(); // which would take the focus away again

stage.onpointermove = (event) => {
  moveRing(event.pointerType === "touch" ? null : view.onStage(event));
  if (!down.has(event.pointerId)) return;
  gesture?.move(event);
  down.set(event.pointerId, event);
};

stage.onpointerup = stage.onpointercancel = (event) => {
  if (!down.delete(event.pointerId) || down.size) return;
  gesture?.end?.(event);
  gesture = null;
};

stage.onpointerleave = () => moveRing(null);
stage.oncontextmenu = (event) => event.preventDefault();

function wheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE : 1);
  const rate = event.ctrlKey && Math.abs(pixels) < WHEEL_LINE ? PINCH_ZOOM : WHEEL_ZOOM;
  view.zoom(Math.exp(-rate * pixels), view.onStage(event));
}

stage.addEventListener("wheel", wheel, { passive: false });
