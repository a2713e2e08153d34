// Keeps the color on the page in step with the marks and the regions.
//
// An overview colors the whole picture. When the view is closer than that can show, a detail lies
// over it: the result's own pixels for the part that is in view.

import { STOPPED, ask, newestOnly, request } from "./api.js";
import { $ } from "./dom.js";
import { note, warn, withdraw } from "./notices.js";
import { offersFor } from "./options.js";
import { view } from "./view.js";

const SLOW = 2500; // milliseconds after which the wait is explained
const REST = 150; // milliseconds for which the view must rest before its detail is fetched
const LEAST_DETAIL_SCALE = 0.5; // further away, a detail would take long and show little more

let newest = null; // the draft, and the body of the request for its color
let detailed = null; // the wish and the box that the detail shows
let hasColored = false;
let isColoring = false;
let isDetailing = false;
let coarse = null; // the wish whose strokes are being looked at more closely
let waiting = []; // for the overview to be up to date
let slowTimer;
let restTimer;

/** Say what the page is waiting for. */
export function showWork() {
  const isRefining = Boolean(newest && (coarse === newest || newest.draft.regions.isRefining));
  const isSelecting = Boolean(newest?.draft.isWaiting);
  const work = isColoring || isDetailing ? "Coloring…" : isSelecting ? "Selecting…" : isRefining ? "Refining edges…" : "";
  clearTimeout(slowTimer);
  $("photograph").ariaBusy = Boolean(work);
  $("stage").classList.toggle("busy", isColoring || isSelecting);
  $("working").textContent = work;
  const explain = () => ($("working").textContent = `Coloring… ${hasColored ? "You can" : "The first time is slow;"} keep painting.`);
  if (isColoring) slowTimer = setTimeout(explain, SLOW);
  else waiting.splice(0).forEach((resume) => resume());
}

/** Resolve once the color is shown. Lesser requests wait for this, so that they do not delay it. */
export const afterColor = () => isColoring && new Promise((resume) => waiting.push(resume));

/** Return the pixels and what the server says of them, or null if it gave them up for newer marks. */
async function fetchPixels({ draft, body }, more) {
  const response = await request("POST", `${draft.path}/color`, { ...body, ...more });
  if (response.status === 204) return null;
  const about = JSON.parse(response.headers.get("Preview"));
  const pixels = new Uint8ClampedArray(await response.arrayBuffer());
  return { ...about, image: new ImageData(pixels, about.width, about.height) };
}

function draw(canvas, { image, width, height }) {
  Object.assign(canvas, { width, height }).getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
}

function needsDetail() {
  const overviewScale = $("result").width / view.width;
  return overviewScale < 1 && view.window.scale >= Math.max(LEAST_DETAIL_SCALE, 1.1 * overviewScale);
}

function hasDetail() {
  if (detailed?.wish !== newest) return false;
  return view.window.box.every((side, place) => (place < 2 ? side >= detailed.box[place] : side <= detailed.box[place]));
}

const fetchDetail = newestOnly(async () => {
  if (newest && !isColoring && needsDetail() && !hasDetail()) {
    const [wish, { box }] = [newest, view.window];
    const answer = await fetchPixels(wish, { window: view.window }).catch(() => null); // the overview tells what is wrong
    if (wish !== newest) return;
    $("detail").hidden = !answer;
    if (answer) {
      draw($("detail"), answer);
      view.place($("detail"), box);
    }
    detailed = { wish, box };
  }
  isDetailing = Boolean(newest) && !isColoring && needsDetail() && !hasDetail();
  showWork();
});

function updateDetail(delay) {
  clearTimeout(restTimer);
  if (!newest || isColoring) return;
  if (!needsDetail()) [$("detail").hidden, detailed] = [true, null];
  isDetailing = needsDetail() && !hasDetail();
  if (isDetailing) restTimer = setTimeout(fetchDetail, delay, true);
  showWork();
}

// A stroke's thing is found quickly at first. A small one gets a closer look afterward.
const refineStrokes = newestOnly(async (wish) => {
  if (wish !== newest) return;
  const answer = await ask("POST", `${wish.draft.marks.path}/refinement`, wish.body).catch(() => null);
  if (coarse === wish) coarse = null;
  if (answer?.hasChanged && wish.draft === newest?.draft) refresh(wish.draft);
  else showWork();
});

// One request at a time, so that no result can replace a newer one.
const fetchColor = newestOnly(async (wish) => {
  try {
    const answer = await fetchPixels(wish);
    if (answer && wish.draft === newest?.draft) {
      draw($("result"), answer);
      $("detail").hidden = true; // it shows an older state
      hasColored ||= wish.body.strokes.length + wish.body.regions.length > 0;
      withdraw("coloring");
      if (answer.isCoarse) refineStrokes((coarse = wish));
      note("color notes", answer.notes, offersFor(answer.notes));
      $("photograph").dispatchEvent(new Event("colored"));
    }
  } catch (error) {
    if (wish === newest && error.status !== STOPPED) warn("coloring", `No color: ${error.message}.`);
  }
  if (wish !== newest) return;
  isColoring = false;
  updateDetail(0);
});

/** Ask for the color of the marks and regions as they are now. */
export function refresh(draft) {
  const { strokes, revision } = draft.marks;
  newest = { draft, body: { ...draft.options, strokes, revision, regions: draft.regions.list } };
  isColoring = true;
  showWork();
  fetchColor(newest);
}

/** Take the color away, and refuse any that is still on its way. */
export function clearColor() {
  newest = detailed = null;
  isColoring = isDetailing = false;
  $("result").width = 1;
  $("detail").hidden = true;
  showWork();
}

view.addEventListener("change", () => updateDetail(REST));
