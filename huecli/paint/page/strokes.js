// What each tool does between press and release, whether a pointer or the keyboard moves it.

import { ask } from "./api.js";
import { hexOf, pickFrom, setColor } from "./colors.js";
import { $ } from "./dom.js";
import { filling, masking, modeOf } from "./filling.js";
import { areHidden, isMarked, showGrowingMark } from "./marks.js";
import { flash } from "./notices.js";
import { setSpot } from "./options.js";
import { allRegions, recolor, select } from "./regions.js";
import { isRetouched, showGrowingRetouch } from "./retouching.js";
import { seenAt } from "./ring.js";
import { colorOf, opacityOf, sizeOf } from "./tools.js";
import { view } from "./view.js";

const SHOW_GROWING = { marks: showGrowingMark, retouch: showGrowingRetouch };
const DOUBLE_CLICK = 500; // milliseconds between the two clicks, at most
const STILL = 4; // CSS pixels that the pointer may move during them
const NOTHING_ERASED =
  "The eraser takes only strokes and retouching. To take other color away, paint with Neutral, or Fill the place " +
  "with its right color. To erase a part of a region, select it and use Mask with Alt.";

let draft = null;
let lastClick = null;

/** Name the draft that is given each finished stroke; null stops all drawing. */
export const strokesGoTo = (open) => (draft = open);

const rounded = (point) => point.map((value) => Math.round(100 * value) / 100);
const screenDistance = ([x, y], other) => Math.hypot(x - other[0], y - other[1]) * view.scale;

/** The eraser takes what is shown, so it spares the marks while they are hidden. */
function layersOf(name) {
  if (name !== "eraser") return [name === "retouch" ? "retouch" : "marks"];
  return [...(areHidden() ? [] : ["marks"]), ...(draft.retouch.isEmpty ? [] : ["retouch"])];
}

function strokeOf(name, tool, points) {
  return { tool, color: colorOf(name), size: sizeOf(name), opacity: opacityOf(name), points, layers: layersOf(name) };
}

/** Tell whether there is any paint near the line between two points, before the eraser goes along it. */
function meetsPaint(start, end, radius) {
  const box = [0, 1].map((axis) => Math.min(start[axis], end[axis]) - radius);
  box.push(...[0, 1].map((axis) => Math.max(start[axis], end[axis]) + radius));
  return isMarked(box) || isRetouched(box);
}

function drawing(name) {
  const [owner, stroke] = [draft, strokeOf(name, name === "retouch" ? "soft" : "hard", [])];
  const show = (growing) => stroke.layers.forEach((layer) => SHOW_GROWING[layer](growing));
  const overlaps = (axis, side) =>
    stroke.points.some((point) => point[axis] > -stroke.size / 2) &&
    stroke.points.some((point) => point[axis] < side + stroke.size / 2);
  let hasEffect = name !== "eraser";
  return {
    move(point, leastStep) {
      const last = stroke.points.at(-1);
      if (last && screenDistance(point, last) <= leastStep) return;
      hasEffect ||= meetsPaint(last ?? point, point, stroke.size / 2);
      stroke.points.push(point);
      show(stroke);
    },
    end() {
      if (!hasEffect) flash(areHidden() && !owner.marks.isEmpty ? "The eraser spares the marks while they are hidden." : NOTHING_ERASED);
      else if (owner === draft && overlaps(0, view.width) && overlaps(1, view.height)) owner.inTurn(() => owner.add(stroke));
      show(null);
    },
    abandon: () => show(null),
  };
}

/** Return the topmost region that is shown at a point, if any. */
async function regionAt(point) {
  const [owner, regions] = [draft, allRegions()];
  if (!regions.length || !view.contains(point)) return null;
  const answer = await ask("POST", `${owner.path}/region`, { ...owner.options, regions, point }).catch(() => null);
  return (owner === draft && regions[answer?.place]) || null;
}

function repaint(point, all) {
  const [owner, stroke] = [draft, strokeOf("repaint", all ? "repaint all" : "repaint", [point])];
  const reach = stroke.size / 3; // so the square that is searched lies within the server's disk
  const hasMark = isMarked([point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach]);
  owner.inTurn(async () => {
    const region = await regionAt(point);
    if (region) {
      recolor([region, ...allRegions().filter(({ color }) => all && color === region.color)], stroke.color);
      select(region.key);
    } else if (hasMark) owner.add(stroke);
    else flash("There is no mark here to repaint, and no region. Use Fill to color a thing.");
  });
}

async function pick(point) {
  const [left, top] = view.fromPicture(point);
  if (pickFrom($("marks"), left / $("stage").clientWidth, top / $("stage").clientHeight)) return;
  const seen = seenAt(point);
  const color = (await regionAt(point))?.color ?? (seen && hexOf(seen));
  if (color) setColor(color);
}

/** A tool that acts once, where it was pressed. */
function clicking(act) {
  let pressed = null;
  return { move: (point) => (pressed ??= point), end: () => act(pressed), abandon() {} };
}

function pressed(name, keys) {
  if (name === "eyedropper") return clicking(pick);
  if (name === "spot") return clicking((point) => view.contains(point) && setSpot(point.map(Math.floor)));
  if (name === "fill") return filling(keys);
  if (name === "mask") return masking(keys);
  select(null);
  if (name !== "repaint") return drawing(name);
  if (areHidden()) $("hide").click();
  return clicking((point) => repaint(point, keys.shiftKey));
}

/** Tell whether a click is the second half of a double click, which is to count as one. */
function isRepeated(click) {
  const last = lastClick;
  lastClick = click;
  if (!last || !click || click.time - last.time > DOUBLE_CLICK) return false;
  return click.tool === last.tool && screenDistance(click.point, last.point) <= STILL;
}

/** Press a tool; `keys` says whether Shift, Alt or Ctrl is held.
 *  Return its move(point in the picture, least CSS pixels), end() and abandon(). */
export function useTool(name, keys) {
  const tool = [name, colorOf(name), sizeOf(name), opacityOf(name), keys.shiftKey, modeOf(keys) === "remove"].join();
  const time = performance.now();
  const use = pressed(name, keys);
  let start = null;
  let isClick = keys.type === "pointerdown" && name !== "eyedropper";
  return {
    move(point, leastStep) {
      start ??= point;
      isClick &&= screenDistance(point, start) <= STILL;
      use.move(rounded(point), leastStep);
    },
    end() {
      if (isRepeated(isClick && { tool, time, point: start }) && !draft?.undone.length) use.abandon();
      else use.end();
    },
    abandon: use.abandon,
  };
}
