// Opens pictures, and joins the parts of the page to the one that is open.

import { CONFLICT, STOPPED, ask } from "./api.js";
import { $ } from "./dom.js";
import { Draft } from "./draft.js";
import { clearColor, refresh, setSaturation } from "./live.js";
import { download, redraw, showMarks } from "./marks.js";
import { note, warn, withdraw, withdrawAll } from "./notices.js";
import { onStroke } from "./pointer.js";
import { showReferences } from "./references.js";
import { saveResult, showCommand } from "./result.js";
import "./shortcuts.js";
import { suitBrush } from "./tools.js";
import { view } from "./view.js";

const CHECK_EVERY = 1500; // milliseconds
const HINTS = {
  color: "Choose a color and draw a short stroke inside each thing. Use Neutral on white and gray things.",
  correct: "The colors come from the reference. Draw on a thing to correct it.",
  recolor: "Draw on a thing to change its color. Use Keep on a neighbor that changes with it.",
};

const session = await ask("GET", "session");
const unsaved = new Map(); // by index: the drafts that were left before their strokes were saved
let index = 0;
let draft = null;
let openings = 0;

function showProblem() {
  const { problem, marks } = draft;
  const rescue = draft.isSaved ? {} : { "Download marks": () => download(draft) };
  if (!problem) withdraw("marks");
  else if (problem.status === CONFLICT) {
    warn("marks", `${marks} was changed by another program or tab. Which marks should be kept?`, {
      "Load the file's": () => open(index, draft.unsavedStrokes),
      "Replace with mine": () => draft.send(true),
    });
  } else if (problem.status === STOPPED) {
    const fate = draft.isSaved ? "Your marks are saved" : "Your newest strokes are only on this page";
    warn("marks", `The server has stopped. ${fate}; run huecli paint again to go on.`, rescue);
  } else {
    warn("marks", `The marks were not saved: ${problem.message}. Your strokes are still here, and saving is tried again.`, rescue);
  }
}

function showStatus() {
  const settled = draft.isTouched ? "Marks saved" : "";
  const text = draft.isSaved ? settled : draft.problem ? "Marks not saved" : "Saving marks…";
  if (text === settled && text !== $("kept").textContent) showCommand(draft);
  if (text !== $("kept").textContent) $("kept").textContent = text;
  $("undo").disabled = !draft.strokes.length;
  $("redo").disabled = !draft.undone.length;
  $("hint").hidden = draft.marked || draft.isTouched;
  showProblem();
}

function show(opened) {
  draft = opened;
  $("original").replaceWith(Object.assign(draft.original, { id: "original", alt: "" }));
  $("photograph").hidden = $("save").disabled = false;
  showReferences(draft.references);
  suitBrush(draft.width, draft.height);
  view.show(draft.width, draft.height);
  showMarks(draft);
  note("file notes", draft.notes);
  onStroke((stroke) => draft.add(stroke));
  showStatus();
  showCommand(draft);
  refresh(draft);
}

function leave() {
  onStroke(null);
  if (draft) unsaved.set(draft.index, draft);
  draft = null;
  showMarks(null);
  clearColor();
  withdrawAll();
  $("photograph").hidden = $("hint").hidden = true;
  $("save").disabled = $("undo").disabled = $("redo").disabled = true;
  $("command").textContent = $("kept").textContent = "";
}

async function load(wanted, setAside) {
  const left = unsaved.get(wanted);
  if (left && !setAside && !(await left.settled())) return left;
  const fresh = await Draft.open(wanted);
  fresh.undone = setAside?.toReversed() ?? [];
  fresh.addEventListener("status", () => fresh === draft && showStatus());
  fresh.addEventListener("edit", () => {
    refresh(fresh);
    withdraw("result");
  });
  return fresh;
}

/** Go to a picture. Strokes that are `setAside` for the file's marks can be had back with Redo. */
async function open(wanted, setAside) {
  const turn = ++openings;
  leave();
  index = wanted;
  history.replaceState(null, "", session.names.length > 1 ? `#${index + 1}` : "");
  document.title = `${session.names[index]} – huecli paint`;
  $("name").textContent = session.names[index];
  $("place").textContent = session.names.length > 1 ? `${index + 1} of ${session.names.length}` : "";
  $("previous").disabled = index === 0;
  $("next").disabled = index === session.names.length - 1;
  $("working").textContent = "Opening…";
  try {
    const opened = await load(wanted, setAside);
    if (turn !== openings) return;
    unsaved.delete(wanted);
    show(opened);
  } catch (error) {
    if (turn !== openings) return;
    $("working").textContent = "";
    warn("opening", `${error.message}.`, { "Try again": () => open(wanted, setAside) });
  }
}

async function check() {
  await draft?.check();
  for (const [place, left] of unsaved) {
    const text = `Some strokes on ${session.names[place]} are not saved.`;
    if (left.isSaved) {
      unsaved.delete(place);
      withdraw(place);
    } else if (left.problem && place !== index) {
      warn(place, text, { "Go there": () => open(place) });
      await left.check();
    }
  }
  setTimeout(check, CHECK_EVERY);
}

for (const action of ["undo", "redo"]) {
  $(action).onclick = () => {
    draft[action]();
    redraw();
  };
}
$("saturation").oninput = () => {
  setSaturation($("saturation").valueAsNumber);
  if (!draft) return;
  refresh(draft);
  showCommand(draft);
  withdraw("result");
};
$("save").onclick = () => saveResult(draft);
$("previous").onclick = () => open(index - 1);
$("next").onclick = () => open(index + 1);
$("previous").hidden = $("next").hidden = session.names.length === 1;
$("keep").hidden = session.task !== "recolor";
$("hint").textContent = HINTS[session.task];
addEventListener("beforeunload", (event) => {
  if ([draft, ...unsaved.values()].some((each) => each && !each.isSaved)) event.preventDefault();
});
setSaturation(session.saturation);
check();
const place = Number(location.hash.slice(1)) - 1;
open(place in session.names ? place : 0);
