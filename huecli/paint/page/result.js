// The result at full size: the command that makes it, and the button that runs that command.

import { CONFLICT, ask } from "./api.js";
import { $ } from "./dom.js";
import { flash, note, tell, warn, withdraw } from "./notices.js";
import { options } from "./options.js";

let asked = 0;

export async function showCommand(draft) {
  const turn = ++asked;
  const answer = await ask("POST", `${draft.path}/command`, options).catch(() => null);
  if (answer && turn === asked) $("command").textContent = answer.command;
}

export async function saveResult(draft, replace = false) {
  if ($("save").ariaBusy === "true") return;
  withdraw("result");
  Object.assign($("save"), { textContent: "Saving…", ariaBusy: "true" });
  try {
    if (!(await draft.settled())) throw new Error("the strokes must be saved first");
    const { notes } = await ask("POST", `${draft.path}/result`, { ...options, replace });
    tell("result", `Saved ${draft.output}`);
    note("color notes", notes);
  } catch (error) {
    const answers = { Replace: () => saveResult(draft, true), Cancel: () => withdraw("result") };
    if (error.status === CONFLICT) warn("result", `${error.message}. Replace it?`, answers);
    else warn("result", `The result was not saved: ${error.message}.`);
  }
  Object.assign($("save"), { textContent: "Save", ariaBusy: "false" });
}

$("copy").onclick = async () => {
  getSelection().selectAllChildren($("command"));
  await navigator.clipboard.writeText($("command").textContent);
  flash("The command was copied.");
};
