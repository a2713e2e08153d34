// Keeps the color on the page in step with the marks.

import { STOPPED, newestOnly, request } from "./api.js";
import { $ } from "./dom.js";
import { note, warn, withdraw } from "./notices.js";
import { options } from "./options.js";

const SLOW = 2500; // milliseconds after which the wait is explained

const screen = $("result").getContext("2d", { willReadFrequently: true });
let newest = null; // the wish whose color is still to come
let hasColored = false;
let slowTimer;

function setWorking(working) {
  clearTimeout(slowTimer);
  $("photograph").setAttribute("aria-busy", working);
  $("working").textContent = working ? "Coloring…" : "";
  const explain = () => ($("working").textContent = `Coloring… ${hasColored ? "You can" : "The first time is slow;"} keep painting.`);
  if (working) slowTimer = setTimeout(explain, SLOW);
}

// One request at a time, so that no result can replace a newer one.
const fetchColor = newestOnly(async (wish) => {
  try {
    const response = await request("POST", `${wish.draft.path}/color`, wish.body);
    if (response.status === 204) return; // the server gave it up for newer marks
    const { width, height, notes } = JSON.parse(response.headers.get("Preview"));
    const pixels = new Uint8ClampedArray(await response.arrayBuffer());
    if (wish.draft !== newest?.draft) return;
    Object.assign($("result"), { width, height });
    screen.putImageData(new ImageData(pixels, width, height), 0, 0);
    hasColored ||= wish.body.strokes.length > 0;
    withdraw("coloring");
    note("color notes", notes);
    $("photograph").dispatchEvent(new Event("colored"));
  } catch (error) {
    if (wish === newest && error.status !== STOPPED) warn("coloring", `No color: ${error.message}.`);
  }
  if (wish === newest) setWorking(false);
});

/** Ask for the color of the marks as they are now. */
export function refresh(draft) {
  const { strokes, revision } = draft.marks;
  setWorking(true);
  fetchColor((newest = { draft, body: { ...options, strokes, revision } }));
}

/** Take the color away, and refuse any that is still on its way. */
export function clearColor() {
  newest = null;
  $("result").width = 1;
  setWorking(false);
}
