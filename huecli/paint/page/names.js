// The colors that go with names. Regions of one name share a color, in every picture of a folder.

import { STOPPED, ask } from "./api.js";
import { $, element } from "./dom.js";
import { warn, withdraw } from "./notices.js";

const named = new Map(); // each `name` with its `color`, by the folded name
const unsent = new Map(); // colors by name, with null for a name that was given up
let unnamed = null; // matches the names that huecli and editors make up, which are not shared
let sending = Promise.resolve();

/** Tells when the server has heard of a "change". */
export const names = new EventTarget();
export const folded = (name) => name.normalize("NFC").trim().replace(/\s+/g, " ").toUpperCase().toLowerCase();
export const isNamed = (name) => !unnamed.test(name);
export const colorNamed = (name) => named.get(folded(name))?.color;
export const withNamedColor = (region) => ({ ...region, color: colorNamed(region.name) ?? region.color });

function offerNames() {
  $("known-names").replaceChildren(...[...named.values()].map(({ name }) => element("option", { value: name })));
}

export function startNames(colors, pattern) {
  unnamed = new RegExp(`^(${pattern})$`, "i");
  for (const [name, color] of Object.entries(colors)) named.set(folded(name), { name, color });
  offerNames();
}

async function send() {
  if (!unsent.size) return;
  const colors = Object.fromEntries(unsent);
  try {
    await ask("PUT", "colors", { colors });
    withdraw("names");
  } catch (error) {
    if (error.status !== STOPPED) warn("names", `The named colors will not outlast this run: ${error.message}.`);
  }
  for (const name in colors) if (unsent.get(name) === colors[name]) unsent.delete(name);
  names.dispatchEvent(new Event("change"));
}

/** Wait until the server has been sent every change. */
export const namesSettled = () => (sending = sending.then(send));

export const areNamesKept = () => unsent.size === 0;

/** Give a name a color. Without one, the name is given up. */
export function nameColor(name, color) {
  if (color) named.set(folded(name), { name, color });
  else named.delete(folded(name));
  unsent.delete(name); // the newest change must come last, as spellings may differ
  unsent.set(name, color ?? null);
  offerNames();
  namesSettled();
}
