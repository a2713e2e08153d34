// Things that were named in other pictures of the folder, and that this one seems to show too.

import { ask, newestOnly } from "./api.js";
import { $, element, icon } from "./dom.js";
import { afterColor } from "./live.js";
import { folded, withNamedColor } from "./names.js";
import { showPointed } from "./outlines.js";
import { addRegion, allRegions, regions } from "./regions.js";

const dismissed = new WeakMap(); // names, by draft
let draft = null;
let offered = [];
let shown = null; // what the rows show, as text

function rowOf(proposal) {
  const { name, color } = proposal;
  const chip = element("span", { class: "chip" });
  const accept = element("button", { "aria-label": `Accept ${name}` }, "Accept");
  const dismiss = element("button", { "aria-label": `Dismiss ${name}`, title: "Dismiss" }, icon("close"));
  const row = element("li", { title: "Found by its likeness to another picture's. Point here to see it." }, chip, element("span", { class: "name" }, `${name}?`), accept, dismiss);
  chip.style.background = color;
  accept.onclick = () => addRegion(proposal);
  dismiss.onclick = () => {
    dismissed.get(draft).push(name);
    show();
  };
  for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => showPointed(proposal));
  for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => showPointed(null));
  return row;
}

const settledNames = () => [...allRegions().map(({ name }) => name), ...(dismissed.get(draft) ?? [])];

function show() {
  const settled = new Set(settledNames().map(folded));
  const open = offered.filter(({ name }) => !settled.has(folded(name))).map(withNamedColor);
  if (JSON.stringify(open) === shown) return;
  shown = JSON.stringify(open);
  $("proposals").replaceChildren(...open.map(rowOf));
  showPointed(null);
}

// The server seeks one name at a time, so that the user's own actions come in between.
const fetchProposals = newestOnly(async ({ owner, found }) => {
  const sought = [];
  while (found === offered) {
    await afterColor();
    if (found !== offered) return;
    const body = { ...owner.options, regions: owner.regions.list, done: [...settledNames(), ...sought] };
    const answer = await ask("POST", `${owner.path}/proposal`, body).catch(() => null);
    if (!answer?.name) return;
    sought.push(answer.name);
    if (answer.edits) found.push(answer);
    show();
  }
});

/** Seek proposals for a draft, or with null take them away. */
export function proposeFor(opened) {
  draft = opened;
  offered = [];
  show();
  if (!draft) return;
  if (!dismissed.has(draft)) dismissed.set(draft, []);
  fetchProposals({ owner: draft, found: offered });
}

regions.addEventListener("change", show);
