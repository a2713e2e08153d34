// Keeps the color on the page in step with the strokes: a quick result first, then the full one.

import { STOPPED, request } from "./api.js";
import { $ } from "./dom.js";
import { note, warn, withdraw } from "./notices.js";

const SLOW = 2000; // milliseconds after which the wait is explained

// Wishes are numbered. A result's rank is twice its wish's number, and one more for the full one;
// it is shown only if it outranks what is there.
let wish = null;
let wishes = 0;
let shownRank = 0;
let asking = false;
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

/** Ask for the color of the strokes as they are now. Wishes that pile up are skipped. */
export async function refresh(draft) {
  wish = { number: ++wishes, draft, strokes: [...draft.strokes], saturation: saturation() };
  setWorking(true);
  if (asking) return;
  asking = true;
  let asked, done;
  while (asked !== wish) done = await fetchColor((asked = wish), true);
  asking = false;
  if (!done) fetchColor(asked, false);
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
