// What each tool does between press and release, whether a pointer or the keyboard moves it.

import { hexOf, pickFrom, remember, setColor } from "./colors.js";
import { $ } from "./dom.js";
import { fill } from "./filling.js";
import { areHidden, isMarked, showGrowingMark } from "./marks.js";
import { flash } from "./notices.js";
import { showGrowingRetouch } from "./retouching.js";
import { seenAt } from "./ring.js";
import { colorOf, opacityOf, sizeOf } from "./tools.js";
import { view } from "./view.js";

const SHOW_GROWING = { marks: showGrowingMark, retouch: showGrowingRetouch };

let draft = null;

/** Name the draft that is given each finished stroke; null stops all drawing. */
export const strokesGoTo = (open) => (draft = open);

const rounded = (point) => point.map((value) => Math.round(100 * value) / 100);

/** The eraser takes what is shown, so it spares the marks while they are hidden. */
function layersOf(name) {
  if (name !== "eraser") return [name === "retouch" ? "retouch" : "marks"];
  return [...(areHidden() ? [] : ["marks"]), ...(draft.retouch.isEmpty ? [] : ["retouch"])];
}

function strokeOf(name, tool, points) {
  return { tool, color: colorOf(name), size: sizeOf(name), opacity: opacityOf(name), points, layers: layersOf(name) };
}

function drawing(name) {
  const [owner, stroke] = [draft, strokeOf(name, name === "retouch" ? "soft" : "hard", [])];
  const show = (growing) => stroke.layers.forEach((layer) => SHOW_GROWING[layer](growing));
  const overlaps = (axis, side) =>
    stroke.points.some((point) => point[axis] > -stroke.size / 2) &&
    stroke.points.some((point) => point[axis] < side + stroke.size / 2);
  return {
    move(point, leastStep) {
      const [[x, y], last] = [rounded(point), stroke.points.at(-1)];
      if (last && Math.hypot(x - last[0], y - last[1]) * view.scale <= leastStep) return;
      stroke.points.push([x, y]);
      show(stroke);
    },
    end() {
      if (!stroke.layers.length) flash("The eraser spares the marks while they are hidden.");
      else if (owner === draft && overlaps(0, view.width) && overlaps(1, view.height)) {
        if (name === "brush" || name === "retouch") remember(stroke.color);
        draft.add(stroke);
      }
      show(null);
    },
    abandon: () => show(null),
  };
}

function repaint(point, all) {
  const stroke = strokeOf("repaint", all ? "repaint all" : "repaint", [rounded(point)]);
  // The square that is searched here lies within the disk that the server searches.
  if (!isMarked(point, (stroke.size * view.scale) / 3)) return flash("There is no mark here to repaint. Click on one, or use Fill to color a thing.");
  remember(stroke.color);
  draft?.add(stroke);
}

function pick(point) {
  const [left, top] = view.fromPicture(point);
  if (pickFrom($("marks"), left / $("stage").clientWidth, top / $("stage").clientHeight)) return;
  const seen = seenAt(point);
  if (seen) setColor(hexOf(seen));
}

/** A tool that acts once, where it was pressed. */
function clicking(act) {
  let pressed = null;
  return { move: (point) => (pressed ??= point), end: () => act(pressed), abandon() {} };
}

/** Press a tool. Return its move(point in the picture, least CSS pixels), end() and abandon(). */
export function useTool(name, withShift) {
  if (name === "eyedropper") return clicking(pick);
  if (name === "fill") return clicking((point) => fill(rounded(point)));
  if (name !== "repaint") return drawing(name);
  if (areHidden()) $("hide").click();
  return clicking((point) => repaint(point, withShift));
}
