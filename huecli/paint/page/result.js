// The result at full size: the command that makes it, and the buttons that run that command.
// Saves take their turns, so one that is asked for during another is done after it.

import { fetchStates, stateOf } from "./album.js";
import { CONFLICT, STOPPED, ask } from "./api.js";
import { $ } from "./dom.js";
import { namesSettled } from "./names.js";
import { flash, note, tell, warn, withdraw } from "./notices.js";
import { optionsSettled } from "./options.js";

let asked = 0;
let queue = Promise.resolve();
let unfinished = 0;
const waiting = new Set(); // the names of the saves that have not begun

export async function showCommand(draft) {
  const turn = ++asked;
  const answer = await ask("POST", `${draft.path}/command`, draft.options).catch(() => null);
  if (answer && turn === asked) $("command").textContent = answer.command;
}

export const isSaving = () => unfinished > 0;

function showBusy() {
  $("save").ariaBusy = isSaving();
  $("saving").hidden = !isSaving();
}

/** Do a save after the others. If the same one is waiting already, that will do for both. */
function inTurn(name, save) {
  if (waiting.has(name)) return;
  waiting.add(name);
  unfinished++;
  showBusy();
  queue = queue.then(async () => {
    waiting.delete(name);
    await save().catch(reportError);
    unfinished--;
    showBusy();
  });
}

/** Run a picture's command once its files have all the work. One that was never opened has no draft. */
async function run(index, draft, how) {
  await optionsSettled();
  if (draft && !(await draft.settled())) throw new Error("the work on it must be saved first");
  await namesSettled();
  try {
    return await ask("POST", `${draft?.path ?? `pictures/${index}`}/result`, { ...draft?.options, ...how });
  } finally {
    await fetchStates();
  }
}

/** Save a draft's result; with a `format`, as layers. `how` may also say to `replace` a file. */
export function saveResult(draft, how = {}) {
  withdraw("result");
  inTurn(`${draft.id} ${how.format}`, async () => {
    const [lastStep, options] = [draft.steps.at(-1), draft.options];
    withdraw("saved");
    try {
      const { output, notes, isResult } = await run(draft.index, draft, how);
      const isUnchanged = options === draft.options && lastStep === draft.steps.at(-1);
      if (isResult ? stateOf(draft.index) === "saved" : isUnchanged) tell(isResult ? "saved" : "result", `Saved ${output}`);
      else if (!waiting.size) warn("result", `${output} lacks your newest changes.`, { "Save again": () => saveResult(draft, how) });
      note("color notes", notes);
    } catch (error) {
      const answers = { Replace: () => saveResult(draft, { ...how, replace: true }), Cancel: () => withdraw("result") };
      if (error.status === CONFLICT) warn("result", `${error.message}. Replace it?`, answers);
      else warn("result", `The result was not saved: ${error.message}.`);
    }
  });
}

export function askForLayers(draft) {
  warn("result", "Write the photograph, its color and each region as layers:", {
    "Photoshop (.psd)": () => saveResult(draft, { format: ".psd" }),
    "Krita or GIMP (.ora)": () => saveResult(draft, { format: ".ora" }),
    Cancel: () => withdraw("result"),
  });
}

const counted = (count) => `${count} picture${count === 1 ? "" : "s"}`;

/** Save each of these pictures whose result is not up to date. `drafts` has the opened ones by index. */
export function saveAll(names, drafts, indices = [...names.keys()], replace = false) {
  withdraw("all");
  inTurn("all", async () => {
    const [taken, failures] = [[], []];
    let [written, bare, isStopped] = [0, 0, false];
    await fetchStates();
    for (const index of indices) {
      if (isStopped) break;
      if (stateOf(index) === "saved") continue;
      warn("all", `Saving ${names[index]}, ${index + 1} of ${names.length}…`, { Stop: () => (isStopped = true) });
      try {
        const { output } = await run(index, drafts.get(index), { replace, skipsBare: true });
        if (output) written++;
        else bare++;
      } catch (error) {
        if (error.status === CONFLICT) taken.push(index);
        else failures.push(`${names[index]} failed: ${error.message}.`);
        isStopped ||= error.status === STOPPED;
      }
    }
    const lines = [`${counted(written)} written.`, ...failures];
    if (bare) lines.push(`${counted(bare)} with no marks or regions left out.`);
    if (taken.length) {
      lines.push(`A file is in the way for ${taken.map((index) => names[index]).join(", ")}. Replace?`);
      warn("all", lines.join(" "), { Replace: () => saveAll(names, drafts, taken, true), Cancel: () => withdraw("all") });
    } else (failures.length ? warn : tell)("all", lines.join(" "));
  });
}

$("copy").onclick = async () => {
  getSelection().selectAllChildren($("command"));
  await navigator.clipboard.writeText($("command").textContent);
  flash("The command was copied.");
};
