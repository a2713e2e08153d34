// Fill: shows the thing under the pointer, and gives it the brush's color by an ordinary mark.
// The swatches offer the likeliest colors for the thing that was touched last.

import { STOPPED, newestOnly, request } from "./api.js";
import { remember, showLikelyColors } from "./colors.js";
import { $ } from "./dom.js";
import { warn } from "./notices.js";
import { options } from "./options.js";
import { ringPlace } from "./ring.js";
import { colorOf, sizeOf, tool, tools } from "./tools.js";
import { view } from "./view.js";

let draft = null;
let clicks = Promise.resolve(); // each waits for the one before, whose mark it may repaint

const isInside = ([x, y]) => x >= 0 && y >= 0 && x < view.width && y < view.height;
const dotAt = (point) => ({ tool: "hard", color: colorOf("fill"), size: sizeOf("fill"), opacity: 1, points: [point] });
const about = (owner, topic, stroke) => request("POST", `${owner.path}/${topic}`, { ...options, strokes: [...owner.marks.strokes, stroke] });

function hovered() {
  const point = draft && tool() === "fill" && ringPlace() && view.inPicture(ringPlace());
  return point && isInside(point) ? point : null;
}

const fetchThing = newestOnly(async ([owner, point]) => {
  const picture = await about(owner, "fill", dotAt(point)).then((answer) => answer.blob()).then(createImageBitmap).catch(() => null);
  if (!picture || owner !== draft || !hovered()) return;
  Object.assign($("thing"), { width: picture.width, height: picture.height, hidden: false }).getContext("2d").drawImage(picture, 0, 0);
  picture.close();
});

function showThing() {
  if (hovered()) fetchThing([draft, hovered()]);
  else $("thing").hidden = true;
}

const fetchLikely = newestOnly(async ([owner, stroke]) => {
  const answer = await about(owner, "likely", stroke).then((response) => response.json()).catch(() => null);
  if (answer && owner === draft) showLikelyColors(answer.colors);
});

/** Offer colors for the thing under a stroke, once its own color has been shown. */
export function suggestFor(stroke) {
  const wish = [draft, { ...stroke, ...(stroke.tool !== "hard" && dotAt(stroke.points[0])) }];
  $("photograph").addEventListener("colored", () => fetchLikely(wish), { once: true });
}

export function fill(point) {
  if (!draft || !isInside(point)) return;
  const [owner, dot] = [draft, dotAt(point)];
  clicks = clicks.then(async () => {
    try {
      const { tool, points } = JSON.parse((await about(owner, "fill", dot)).headers.get("Fill"));
      remember(dot.color);
      owner.add({ ...dot, tool, points, layers: ["marks"] });
    } catch (error) {
      if (error.status === STOPPED) owner.add({ ...dot, layers: ["marks"] }); // saving tells of that
      else warn("coloring", `Nothing was filled: ${error.message}.`);
    }
  });
}

export function fillIn(shown) {
  draft = shown;
  $("thing").hidden = true;
  showLikelyColors([]);
}

tools.addEventListener("change", showThing);
$("ring").addEventListener("moved", showThing);
