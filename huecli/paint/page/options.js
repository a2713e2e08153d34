// What goes into the command and not into a layer: the guess, its variant, the levels, the gray
// spot and the saturation. Each picture has its own `options`, which requests carry and the server keeps.

import { STOPPED, ask } from "./api.js";
import { $ } from "./dom.js";
import { flash, warn, withdraw } from "./notices.js";
import { view } from "./view.js";

/** Tells of a "change", whose `detail` has the changed options, and when they are "kept". */
export const options = new EventTarget();
const unsent = new Set(); // drafts
let sending = Promise.resolve();
let draft = null;
let hasSpot = false; // whether the run's command takes one

function show() {
  const { saturation, guess, variant, levels, neutral } = draft.options;
  $("saturation").max = Math.max($("saturation").max, saturation);
  $("saturation").value = saturation;
  $("saturation-text").textContent = `${Math.round(100 * saturation)}%`;
  $("guess").checked = guess;
  $("variants").hidden = $("leveling").hidden = !guess;
  $("levels").checked = levels;
  $("spotting").hidden = $("spot").hidden = !(guess && hasSpot);
  $("spot-text").textContent = neutral ? `Gray spot at ${neutral}` : "No gray spot";
  $("remove-spot").disabled = $("spot-mark").hidden = !neutral;
  if (neutral) view.place($("spot-mark"), [...neutral, neutral[0] + 1, neutral[1] + 1]);
  $("variant").value = variant;
  $("variant").removeAttribute("aria-invalid");
}

export function startOptions(session) {
  hasSpot = session.hasSpot;
  $("start").hidden = !session.hasSwitch;
}

export function optionsOf(shown) {
  draft = shown;
  $("picture").inert = !draft;
  if (draft) show();
}

async function send() {
  for (const owner of [...unsent]) {
    const sent = owner.options;
    try {
      await ask("PUT", `${owner.path}/options`, sent);
      withdraw("options");
    } catch (error) {
      if (error.status !== STOPPED) warn("options", `These settings will not outlast this run: ${error.message}.`);
    }
    if (owner.options === sent) unsent.delete(owner);
    options.dispatchEvent(new Event("kept"));
  }
}

export const areOptionsKept = (owner) => !unsent.has(owner);

/** Wait until the server has been sent every change. */
export const optionsSettled = () => (sending = sending.then(send));

export function setOptions(change) {
  draft.options = { ...draft.options, ...change };
  unsent.add(draft);
  optionsSettled();
  show();
  options.dispatchEvent(new CustomEvent("change", { detail: change }));
}

/** Name the pixel that is known to be gray, or with null none. It is one step of the history. */
export function setSpot(neutral) {
  const [owner, before] = [draft, draft.options.neutral];
  const effect = (forward) => owner === draft && setOptions({ neutral: forward ? neutral : before });
  owner.inTurn(() => owner.add({ layers: [], effect }));
}

/** Return buttons' labels and actions for the options that these notes advise. */
export function offersFor(notes) {
  const advisesLevels = notes.some((text) => text.includes("--levels"));
  return advisesLevels ? { "Use levels": () => setOptions({ levels: true }) } : {};
}

/** Go to the next (1) or the last (-1) variant. */
export const stepVariant = (sense) => draft && setOptions({ variant: Math.max(0, draft.options.variant + sense) });

function readVariant() {
  const field = $("variant");
  if (field.value && field.checkValidity()) setOptions({ variant: field.valueAsNumber });
  else field.ariaInvalid = !field.checkValidity();
}

function refuseVariant() {
  if (!$("variant").checkValidity()) flash("A variant is a whole number from 0 to 1000000.");
  if (draft) show();
}

$("saturation").oninput = () => setOptions({ saturation: $("saturation").valueAsNumber });
$("guess").onchange = () => setOptions({ guess: $("guess").checked });
$("levels").onchange = () => setOptions({ levels: $("levels").checked });
$("remove-spot").onclick = () => setSpot(null);
$("variant").oninput = readVariant;
$("variant").onchange = $("variant").onblur = refuseVariant;
