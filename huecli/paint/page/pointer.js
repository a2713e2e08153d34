// Turns a mouse, a pen or fingers on the stage into strokes, picked colors, zoom and pan.

import { pickFrom, remember } from "./colors.js";
import { $, element } from "./dom.js";
import { showGrowing } from "./marks.js";
import { brushSize, colorOf, tool } from "./tools.js";
import { view } from "./view.js";

const PEN_ERASER = 5; // the button that a pen's other end reports
const LEAST_STEP = 1.5; // CSS pixels between a stroke's points
const WHEEL_ZOOM = 0.002; // per pixel scrolled
const PINCH_ZOOM = 0.01; // the same for a touchpad's pinch, which comes as a wheel with Ctrl
const WHEEL_LINE = 30; // pixels, for wheels that count in lines

const stage = $("stage");
const down = new Map(); // the last event of each pointer that takes part in the gesture
let gesture = null; // has move(event) and perhaps end() and abandon()
let finished = null;

/** Name the function that is given each finished stroke; null stops all drawing. */
export function onStroke(listener) {
  gesture?.end?.();
  gesture = null;
  finished = listener;
}

function drawing(name) {
  const stroke = { color: colorOf(name), size: brushSize(), points: [] };
  const reach = stroke.size / 2;
  const add = (event, leastStep) => {
    const [x, y] = view.inPicture(event).map((value) => Math.round(100 * value) / 100);
    const last = stroke.points.at(-1);
    if (last && Math.hypot(x - last[0], y - last[1]) * view.scale <= leastStep) return;
    stroke.points.push([x, y]);
    showGrowing(stroke);
  };
  const overlaps = (axis, side) =>
    stroke.points.some((point) => point[axis] > -reach) &&
    stroke.points.some((point) => point[axis] < side + reach);
  return {
    move(event) {
      const events = event.getCoalescedEvents?.() ?? [];
      for (const each of events.length ? events : [event]) add(each, LEAST_STEP);
    },
    end(event) {
      if (event?.type === "pointerup") add(event, 0);
      if (overlaps(0, view.width) && overlaps(1, view.height)) {
        finished(stroke);
        if (name === "brush") remember(stroke.color);
      }
      showGrowing(null);
    },
    abandon: () => showGrowing(null),
  };
}

function pick(event) {
  const [x, y] = view.inPicture(event);
  const [left, top] = view.onStage(event);
  if (pickFrom($("marks"), left / stage.clientWidth, top / stage.clientHeight)) return;
  if (pickFrom($("result"), x / view.width, y / view.height)) return;
  const pixel = element("canvas", { width: 1, height: 1 });
  const scale = $("original").naturalWidth / view.width;
  pixel.getContext("2d").drawImage($("original"), -Math.floor(scale * x), -Math.floor(scale * y));
  pickFrom(pixel, 0, 0);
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
  const name = event.button === PEN_ERASER ? "eraser" : event.button ? "pan" : tool();
  if (name === "pan" || down.size > 1) return { move: moving };
  if (name === "eyedropper" || event.altKey) return { move() {}, end: () => pick(event) };
  return drawing(name);
}

stage.onpointerdown = (event) => {
  if (!finished) return;
  const byFingers = [...down.values()].every(({ pointerType }) => pointerType === "touch");
  if (!byFingers) return; // a palm beside the pen
  if (event.pointerType !== "touch") down.clear(); // a pen after the palm
  if (down.size === 2) return;
  gesture?.abandon?.();
  down.set(event.pointerId, event);
  gesture = begin(event);
  gesture.move(event);
  stage.setPointerCapture(event.pointerId);
  $("photograph").focus({ preventScroll: true });
};

stage.onpointermove = (event) => {
  const [x, y] = view.onStage(event);
  Object.assign($("ring").style, { left: `${x}px`, top: `${y}px` });
  $("ring").hidden = event.pointerType === "touch";
  if (!down.has(event.pointerId)) return;
  gesture?.move(event);
  down.set(event.pointerId, event);
};

stage.onpointerup = stage.onpointercancel = (event) => {
  if (!down.delete(event.pointerId) || down.size) return;
  gesture?.end?.(event);
  gesture = null;
};

stage.onpointerleave = () => ($("ring").hidden = true);
stage.oncontextmenu = (event) => event.preventDefault();

function wheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE : 1);
  const rate = event.ctrlKey && Math.abs(pixels) < WHEEL_LINE ? PINCH_ZOOM : WHEEL_ZOOM;
  view.zoom(Math.exp(-rate * pixels), view.onStage(event));
}

stage.addEventListener("wheel", wheel, { passive: false });
