// What goes into the command and not into a layer: the saturation, the guess and its variant.
// The tab remembers them under the page's address, so they outlast a reload but not the server.

import { $ } from "./dom.js";

/** Requests carry these. The slider would round a saturation that was given on the command line. */
export const options = { saturation: 1, guess: false, variant: 0 };

function show() {
  $("saturation").max = Math.max($("saturation").max, options.saturation);
  $("saturation").value = options.saturation;
  $("saturation-text").textContent = `${Math.round(100 * options.saturation)}%`;
  $("guess").checked = options.guess;
  $("variants").hidden = $("variant").hidden = !options.guess;
  $("variant").value = options.variant;
}

/** A browser that blocks storage throws at any use of it. The options then last until a reload. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** Go to the next (1) or the last (-1) variant. */
export function stepVariant(sense) {
  $("variant").stepUp(sense);
  $("variant").oninput();
}

export function startOptions({ saturation, guess, variant }, changed) {
  const kept = withStorage((storage) => JSON.parse(storage.getItem(location.pathname)));
  Object.assign(options, { saturation, guess, variant }, kept);
  show();
  const set = (change) => {
    Object.assign(options, change);
    withStorage((storage) => storage.setItem(location.pathname, JSON.stringify(options)));
    show();
    changed();
  };
  $("saturation").oninput = () => set({ saturation: $("saturation").valueAsNumber });
  $("guess").onchange = () => set({ guess: $("guess").checked });
  $("variant").oninput = () => $("variant").value && $("variant").checkValidity() && set({ variant: $("variant").valueAsNumber });
}
