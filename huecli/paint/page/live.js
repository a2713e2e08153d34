// Keeps the color on the page in step with the strokes: a quick result first, then the full one.

import { STOPPED, request } from "./api.js";
import { $ } from "./dom.js";
import { note, warn, withdraw } from "./notices.js";

const SLOW = 2000; // milliseconds after which the wait is explained

// Wishes are numbered. A result's rank is twice its wish's number, and one more for the full one;
// it is shown only if it outranks what is there.
let wishes = 0;
let shownRank = 0;
let slowTimer;

function setWorking(working) {
  clearTimeout(slowTimer);
  $("photograph").setAttribute("aria-busy", working);
  $("working").textContent = working ? "Coloring…" : "";
  const explain = () => ($("working").textContent = "Coloring… The first time is slow; keep painting.");
  if (working) slowTimer = setTimeout(explain, SLOW);
}

/** Fetch and show one result; tell whether it leaves nothing more to ask for. */
async function fetchColor({ number, draft, strokes, saturation }, quick) {
  try {
    const response = await request("POST", `${draft.path}/color`, { strokes, saturation, quick });
    if (response.status === 204) return true; // the server dropped it for a newer one
    const { width, height, full, notes } = JSON.parse(response.headers.get("Preview"));
    const pixels = new Uint8ClampedArray(await response.arrayBuffer());
    const rank = 2 * number + full;
    if (rank <= shownRank) return true;
    shownRank = rank;
    Object.assign($("result"), { width, height });
    $("result").getContext("2d").putImageData(new ImageData(pixels, width, height), 0, 0);
    $("photograph").dispatchEvent(new CustomEvent("colored", { detail: { full } }));
    if (full) {
      withdraw("coloring");
      note("color notes", notes);
      if (number === wishes) setWorking(false);
    }
    return full;
  } catch (error) {
    if (number !== wishes) return true;
    setWorking(false);
    if (error.status !== STOPPED) warn("coloring", `No color: ${error.message}.`);
    return true;
  }
}

/** Wrap `work` so that it takes one wish at a time, and of those that pile up only the last. */
function newestOnly(work) {
  let waiting = null;
  let busy = false;
  return async (wish) => {
    waiting = wish;
    if (busy) return;
    busy = true;
    while (waiting) {
      [wish, waiting] = [waiting, null];
      await work(wish);
    }
    busy = false;
  };
}

// So color takes two of the browser's few connections at most, and never holds up a save.
const askFull = newestOnly((wish) => fetchColor(wish, false));
const askQuick = newestOnly(async (wish) => {
  const done = await fetchColor(wish, true);
  if (!done && wish.number === wishes) askFull(wish);
});

/** Ask for the color of the strokes as they are now. */
export function refresh(draft) {
  setWorking(true);
  askQuick({ number: ++wishes, draft, strokes: [...draft.strokes], saturation: saturation() });
}

/** Take the color away, and refuse any that is still on its way. */
export function clearColor() {
  shownRank = 2 * ++wishes + 1;
  $("result").width = 1;
  setWorking(false);
}

let exactSaturation = 1; // the slider would round one that was given on the command line

export const saturation = () => exactSaturation;

export function setSaturation(value) {
  exactSaturation = value;
  $("saturation").max = Math.max($("saturation").max, value);
  $("saturation").value = value;
  $("saturation-text").textContent = `${Math.round(100 * value)}%`;
}
