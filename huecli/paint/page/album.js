// Which pictures are saved: beside the open one's name, and in the list of a folder's pictures.

import { ask, newestOnly } from "./api.js";
import { $, element } from "./dom.js";
import { withdraw } from "./notices.js";

const WORDS = { saved: "Saved", outdated: "Changed since saving", unsaved: "" };

let names = [];
let states = [];
let shown = 0;
let changes = 0; // counts them, so that an answer from before one is not believed
let isSettled = () => true;
let go = () => {};

/** Return "saved", "outdated" or "unsaved". The server cannot know of work that is on its way. */
export const stateOf = (index) => (states[index] === "saved" && !isSettled(index) ? "outdated" : (states[index] ?? "unsaved"));

function show() {
  const saved = names.filter((_, index) => stateOf(index) === "saved").length;
  $("state").dataset.state = stateOf(shown);
  $("state").textContent = WORDS[stateOf(shown)];
  $("place").textContent = `${shown + 1} of ${names.length}, ${saved} saved`;
  if (stateOf(shown) !== "saved") withdraw("saved");
  $("album").querySelectorAll("span").forEach((label, index) => {
    label.dataset.state = stateOf(index);
    label.textContent = WORDS[stateOf(index)] || "No result yet";
  });
}

/** Ask the server which results are up to date. */
export async function fetchStates() {
  const before = changes;
  const answer = await ask("GET", "results").catch(() => null);
  if (answer && before === changes) states = answer.states;
  show();
}

export const refreshStates = newestOnly(fetchStates).bind(null, true);

/** Take the open picture for changed, until the server says otherwise. */
export function markChanged() {
  changes++;
  if (states[shown] === "saved") states[shown] = "outdated";
  show();
}

export function showPlace(index) {
  shown = index;
  document.title = `${names[index]} – huecli paint`;
  $("name").textContent = names[index];
  $("previous").disabled = index === 0;
  $("next").disabled = index === names.length - 1;
  show();
}

/** `open(index)` goes to a picture, and `settled(index)` tells whether the server has all its work. */
export function startAlbum(pictureNames, open, settled) {
  [names, go, isSettled] = [pictureNames, open, settled];
  for (const id of ["previous", "next", "place", "save-all"]) $(id).hidden = names.length === 1;
  refreshStates();
}

function rowOf(name, index) {
  const button = element("button", { "aria-current": index === shown }, name, element("span"));
  button.onclick = () => {
    $("album").close();
    go(index);
  };
  return element("li", {}, button);
}

$("previous").onclick = () => go(shown - 1);
$("next").onclick = () => go(shown + 1);
$("place").onclick = () => {
  $("album").querySelector("ol").replaceChildren(...names.map(rowOf));
  show();
  $("album").showModal();
  $("album").querySelector("[aria-current=true]").focus();
};
