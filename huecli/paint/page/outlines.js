// Outlines: of the selected region, and of the thing that a click with Fill would select.
// The server draws them for the part of the picture that is in view, so they are thin at any zoom.

import { newestOnly, request } from "./api.js";
import { showLikelyColors } from "./colors.js";
import { $ } from "./dom.js";
import { clickAt, modeOf } from "./filling.js";
import { afterColor } from "./live.js";
import { regions, selected } from "./regions.js";
import { ringPlace } from "./ring.js";
import { tool, tools } from "./tools.js";
import { view } from "./view.js";

const REST = 120; // milliseconds for which the pointer or the view must rest

let draft = null;
let pointed = null; // a region that is pointed at in a list, and shown in place of the thing under the pointer
let isPressed = false;

const maskOf = ({ stored = null, edits = [], grow = 0, feather = 0 }) => ({ name: "", color: "#000000", stored, edits, grow, feather });

/** Return a function that outlines a region on a canvas, or with null clears that. */
function outliner(canvas, what) {
  let wanted = null; // the request, as text
  let timer;
  const fetchOutline = newestOnly(async (text) => {
    await afterColor();
    if (text !== wanted) return;
    const [path, body] = JSON.parse(text);
    const answer = await request("POST", path, body).catch(() => null);
    const picture = answer?.status === 200 && (await answer.blob().then(createImageBitmap).catch(() => null));
    if (text !== wanted) return;
    canvas.hidden = !picture;
    if (!picture) return;
    Object.assign(canvas, { width: picture.width, height: picture.height }).getContext("2d").drawImage(picture, 0, 0);
    view.place(canvas, JSON.parse(answer.headers.get("Box")));
    picture.close();
  });
  return (region, delay = 0) => {
    const body = region && { ...draft.options, regions: [maskOf(region)], window: view.window, refinements: draft.refinements };
    const text = region && JSON.stringify([`${draft.path}/outlines/${what}`, body]);
    if (text === wanted) return;
    wanted = text;
    clearTimeout(timer);
    if (text) timer = setTimeout(fetchOutline, delay, text);
    else canvas.hidden = true;
  };
}

const outlineSelected = outliner($("outline"), "region");
const outlineThing = outliner($("thing"), "glance");

function showThing() {
  const isPointing = draft && tool() === "fill" && modeOf() !== "remove" && !isPressed && ringPlace();
  const point = isPointing && view.inPicture(ringPlace());
  if (pointed) outlineThing(pointed);
  else if (point && view.contains(point)) outlineThing({ edits: [{ ...clickAt(point), adds: true }] }, REST);
  else outlineThing(null);
}

/** Outline a region faintly, until this is called with null. */
export function showPointed(region) {
  pointed = region;
  showThing();
}

const fetchLikely = newestOnly(async ([owner, subject]) => {
  await afterColor();
  const answer = await request("POST", `${owner.path}/likely`, { ...owner.options, ...subject }).then((response) => response.json()).catch(() => null);
  if (answer && owner === draft) showLikelyColors(answer.colors);
});

/** Offer colors for the thing under a stroke. */
export const suggestFor = (stroke) => fetchLikely([draft, { strokes: [stroke] }]);

let suggested = null; // the mask whose colors are offered, as text

export function showSelected(delay = 0) {
  const region = draft && selected();
  outlineSelected(region, delay);
  const mask = region && JSON.stringify([draft.id, region.stored, region.edits]);
  if (region && mask !== suggested) fetchLikely([draft, { regions: [maskOf(region)] }]);
  suggested = mask;
}

export function outlinesOf(shown) {
  draft = shown;
  pointed = null;
  showLikelyColors([]);
  showSelected();
  showThing();
}

// After a click, the thing under the pointer is the selected one until the pointer moves on.
$("stage").addEventListener("pointerdown", () => {
  isPressed = true;
  showThing();
});
$("stage").addEventListener("pointermove", ({ buttons }) => (isPressed = buttons > 0));
$("ring").addEventListener("moved", showThing);
tools.addEventListener("change", showThing);
regions.addEventListener("change", () => showSelected());
view.addEventListener("change", () => showSelected(REST));
