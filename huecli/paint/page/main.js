// Opens pictures, and joins the parts of the page to the one that is open.

import { CONFLICT, STOPPED, ask } from "./api.js";
import { showMarkColors } from "./colors.js";
import { $ } from "./dom.js";
import { Draft } from "./draft.js";
import { fillIn, suggestFor } from "./filling.js";
import { focusByKeys, isKeyed } from "./keyboard.js";
import { clearColor, refresh } from "./live.js";
import { download, redraw, showMarks } from "./marks.js";
import { note, warn, withdraw, withdrawAll } from "./notices.js";
import { options, startOptions } from "./options.js";
import { letGo } from "./pointer.js";
import { showReferences } from "./references.js";
import { saveResult, showCommand } from "./result.js";
import { showRetouching } from "./retouching.js";
import { ringFor } from "./ring.js";
import "./shortcuts.js";
import { strokesGoTo } from "./strokes.js";
import { choose, suitBrush, tool, tools } from "./tools.js";
import { view } from "./view.js";

const CHECK_EVERY = 1500; // milliseconds
const HINTS = {
  color: "Choose a color and draw a short stroke inside each thing. Use Neutral on white and gray things.",
  guess: "These colors are a guess. Draw on a thing to correct it, or click it with Fill.",
  source: "The colors come from the reference. Draw on a thing to correct it.",
  recolor: "Draw on a thing to change its color. Use Keep on a neighbor that changes with it.",
  fill: "Point at a thing to see its extent, and click to give it the brush's color.",
  repaint: "Click a mark to give it the brush's color. With Shift, all marks of its color change.",
  retouch: "This colors only what is under the brush. Hide the marks to erase nothing but retouching.",
};

const session = await ask("GET", "session");
const unsaved = new Map(); // by index: the drafts that were left before their strokes were saved
const tried = new Set(); // the tools that need no hint any more
let index = 0;
let draft = null;
let openings = 0;

function showProblem(layer) {
  const { problem, file, noun, name } = layer;
  const rescue = layer.isSaved ? {} : { [`Download ${noun}`]: () => download(layer) };
  if (!problem) withdraw(name);
  else if (problem.status === CONFLICT) {
    warn(name, `${file} was changed by another program or tab. Which ${noun} should be kept?`, {
      "Load the file's": () => open(index, draft.unsavedStrokes),
      "Replace with mine": () => layer.send(true),
    });
  } else if (problem.status !== STOPPED) {
    warn(name, `The ${noun} could not be saved: ${problem.message}. Your strokes are still here, and saving is tried again.`, rescue);
  } else if (layer.isSaved && (layer === draft.retouch || !draft.isSaved)) withdraw(name); // the other tells
  else {
    const fate = layer.isSaved ? "Your work is saved" : `The newest strokes of your ${noun} are only on this page`;
    warn(name, `The server has stopped. ${fate}; run huecli paint again to go on.`, rescue);
  }
}

/** The guess keeps the colors of a picture that has some, and strokes then act as under --recolor. */
const isRecoloring = () => session.recolor || Boolean(options.guess && draft?.colored);

function showHint() {
  const start = isRecoloring() ? "recolor" : draft?.sources.length ? "source" : options.guess ? "guess" : "color";
  const isBare = !draft?.marks.painted && !draft?.isTouched;
  const hint = (!tried.has(tool()) && HINTS[tool()]) || (isBare && HINTS[start]);
  Object.assign($("hint"), { textContent: hint || "", hidden: !draft || !hint });
}

function showStatus() {
  const settled = draft.isTouched ? "Marks saved" : "";
  const text = draft.isSaved ? settled : draft.problem ? "Marks not saved" : "Saving marks…";
  if (text === settled && text !== $("kept").textContent) showCommand(draft);
  if (text !== $("kept").textContent) $("kept").textContent = text;
  $("undo").disabled = !draft.strokes.length;
  $("redo").disabled = !draft.undone.length;
  if (draft.isSaved) showMarkColors(draft.marks.colors);
  showHint();
  draft.layers.forEach(showProblem);
}

function showEdit({ detail: stroke }) {
  tried.add(tool());
  if (stroke.layers.includes("marks")) refresh(draft);
  if (stroke.color && stroke.layers.includes("marks") && draft.strokes.includes(stroke)) suggestFor(stroke);
  showRetouching(draft);
  if (stroke.layers.includes("marks")) redraw();
  withdraw("result");
}

function showOptions() {
  if (!draft) return;
  $("keep").hidden = !isRecoloring();
  if (tool() === "keep" && $("keep").hidden) choose("brush");
  refresh(draft);
  ringFor(draft);
  showCommand(draft);
  showHint();
  withdraw("result");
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
  showRetouching(draft);
  strokesGoTo(draft);
  fillIn(draft);
  showStatus();
  showOptions();
}

function leave() {
  letGo();
  strokesGoTo(null);
  fillIn(null);
  if (draft) unsaved.set(draft.index, draft);
  draft = null;
  showMarks(null);
  showMarkColors([]);
  showRetouching(null);
  ringFor(null);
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
  fresh.addEventListener("edit", (event) => fresh === draft && showEdit(event));
  return fresh;
}

/** Go to a picture. Strokes that are `setAside` for the file's marks can be had back with Redo. */
async function open(wanted, setAside) {
  const [turn, wasKeyed] = [++openings, isKeyed()];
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
    if (wasKeyed) focusByKeys();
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

$("undo").onclick = () => draft.undo();
$("redo").onclick = () => draft.redo();
$("save").onclick = () => saveResult(draft);
$("previous").onclick = () => open(index - 1);
$("next").onclick = () => open(index + 1);
$("previous").hidden = $("next").hidden = session.names.length === 1;
$("start").hidden = $("guess").hidden = session.recolor;
tools.addEventListener("change", showHint);
addEventListener("beforeunload", (event) => {
  if ([draft, ...unsaved.values()].some((each) => each && !each.isSaved)) event.preventDefault();
});
startOptions(session, showOptions);
check();
const place = Number(location.hash.slice(1)) - 1;
open(place in session.names ? place : 0);
