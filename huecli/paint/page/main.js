// Opens pictures, and joins the parts of the page to the one that is open.

import { markChanged, refreshStates, showPlace, startAlbum } from "./album.js";
import { CONFLICT, STOPPED, ask } from "./api.js";
import { showColor, showColorsInUse } from "./colors.js";
import { $ } from "./dom.js";
import { Draft } from "./draft.js";
import { focusByKeys, isKeyed } from "./keyboard.js";
import { clearColor, refresh, showWork } from "./live.js";
import { download, redraw, showMarks } from "./marks.js";
import { areNamesKept, names, startNames } from "./names.js";
import { note, warn, withdraw, withdrawAllBut } from "./notices.js";
import { areOptionsKept, options, optionsOf, startOptions } from "./options.js";
import { outlinesOf, showSelected, suggestFor } from "./outlines.js";
import { letGo } from "./pointer.js";
import { proposeFor } from "./proposals.js";
import { showReferences } from "./references.js";
import "./region_list.js";
import { announce, isRecoloring, regions, regionsOf, selected } from "./regions.js";
import { askForLayers, isSaving, saveAll, saveResult, showCommand } from "./result.js";
import { showRetouching } from "./retouching.js";
import { ringFor } from "./ring.js";
import "./shortcuts.js";
import { strokesGoTo } from "./strokes.js";
import { choose, suitBrush, tool, tools } from "./tools.js";
import { view } from "./view.js";

const CHECK_EVERY = 1500; // milliseconds
const ENOUGH_PRACTICE = 4; // steps with a region's tool after which its hint is no longer shown
const HINTS = {
  color: "Choose a color, and click a thing with Fill. Or draw a short stroke inside each thing, and the colors spread.",
  guess: "These colors are a guess. Click a wrong thing with Fill, or draw on it.",
  source: "The colors come from the reference. Click a wrong thing with Fill, or draw on it.",
  recolor: "Click a thing with Fill to change its color, or draw on it.",
  fill: "Click a thing, or drag a box around it.",
  "fill, selected": "Shift+click adds, Alt+click takes away, and S tries a smaller or larger thing.",
  mask: "Paint a new region by hand, or select one in the list to change it.",
  "mask, selected": "Paint to add to the region. Hold Alt to erase from it.",
  repaint: "Click a region or a mark to give it the brush's color. With Shift, all of its color change.",
  spot: "Click something that was white or gray in life, and is neither in deep shade nor burnt out.",
  retouch: "This colors only what is under the brush. Hide the marks to erase nothing but retouching.",
};

const session = await ask("GET", "session");
const drafts = new Map(); // by index: every picture that was opened, with its history
const practice = {}; // by tool: the steps that were made with it
let index = 0;
let draft = null;
let openings = 0;

function showProblem(layer) {
  const { problem, file, noun, name } = layer;
  const rescue = layer.isSaved || layer === draft.regions ? {} : { [`Download ${noun}`]: () => download(layer) };
  if (!problem) withdraw(name);
  else if (problem.status === CONFLICT) {
    warn(name, `${file} was changed by another program or tab. Which ${noun} should be kept?`, {
      "Load the file's": () => open(index, draft.unsavedStrokes),
      "Replace with mine": () => layer.send(true),
    });
  } else if (problem.status !== STOPPED) {
    warn(name, `The ${noun} could not be saved: ${problem.message}. Your work is still here, and saving is tried again.`, rescue);
  } else if (layer.isSaved && (layer !== draft.marks || !draft.isSaved)) withdraw(name); // another tells
  else {
    const fate = layer.isSaved ? "Your work is saved" : `The newest changes to your ${noun} are only on this page`;
    warn(name, `The server has stopped. ${fate}; run huecli paint again to go on.`, rescue);
  }
}

/** The guess keeps the colors of a picture that has some, and strokes then act as under --recolor. */
const keepsColors = () => session.recolor || Boolean(draft?.options.guess && draft.colored);

function hint() {
  const isPracticed = (practice[tool()] ?? 0) >= (`${tool()}, selected` in HINTS ? ENOUGH_PRACTICE : 1);
  if (tool() in HINTS && !isPracticed) return (selected() && HINTS[`${tool()}, selected`]) || HINTS[tool()];
  if (draft.marks.painted || draft.regions.found.length || draft.isTouched) return "";
  return HINTS[keepsColors() ? "recolor" : draft.sources.length ? "source" : draft.options.guess ? "guess" : "color"];
}

function showHint() {
  $("hint").textContent = draft ? hint() : "";
  $("hint").hidden = !$("hint").textContent;
}

function keptText() {
  const unsaved = draft.layers.find((layer) => !layer.isSaved);
  const layer = unsaved ?? draft[draft.lastLayer];
  if (!layer) return "";
  const noun = layer === draft.regions ? "Regions" : "Marks";
  if (!unsaved) return `${noun} saved`;
  return draft.problem ? `${noun} not saved` : `Saving ${noun.toLowerCase()}…`;
}

function showStatus() {
  if (draft.isSaved && $("kept").ariaBusy === "true") {
    showCommand(draft);
    refreshStates();
  }
  $("kept").ariaBusy = !draft.isSaved && !draft.problem;
  if (keptText() !== $("kept").textContent) $("kept").textContent = keptText();
  $("undo").disabled = !draft.steps.length && !draft.isWaiting;
  $("redo").disabled = !draft.undone.length;
  const painted = [...draft.regions.list, ...draft.retouch.strokes].map(({ color }) => color).filter(Boolean);
  if (draft.isSaved) showColorsInUse([...draft.marks.colors, ...painted]);
  showHint();
  showWork();
  draft.layers.forEach(showProblem);
}

function showEdit({ detail: step }) {
  practice[tool()] = (practice[tool()] ?? 0) + 1;
  if (step.layers.includes("marks") || step.layers.includes("regions")) refresh(draft);
  if (step.layers.includes("marks")) redraw();
  if (step.color && step.layers.includes("marks") && draft.steps.includes(step)) suggestFor(step);
  showRetouching(draft);
  if (isRecoloring()) showColor(selected().color); // Undo may have changed it
  announce();
  markChanged();
  withdraw("result");
}

function showRefined() {
  refresh(draft);
  showSelected();
}

function showOriginal() {
  $("original").replaceWith(Object.assign(draft.original, { id: "original", alt: "" }));
}

function showOptions() {
  $("keep").hidden = !keepsColors();
  if ($(tool()).hidden) choose("brush");
  refresh(draft);
  ringFor(draft);
  showCommand(draft);
  showHint();
}

async function changeOptions({ detail: change }) {
  const owner = draft;
  markChanged();
  withdraw("result");
  showOptions();
  if ("saturation" in change || "variant" in change) return; // the others may change the tones
  await owner.loadOriginal().catch(() => {}); // the color tells what is wrong
  if (owner === draft) showOriginal();
}

/** Hand a draft, or null, to each part of the page that works on one. */
function handOver(opened) {
  draft = opened;
  for (const take of [optionsOf, strokesGoTo, showMarks, showRetouching, regionsOf, outlinesOf, ringFor]) take(draft);
  $("photograph").hidden = $("save").disabled = $("export").disabled = !draft;
}

function show(opened) {
  suitBrush(opened.width, opened.height);
  view.show(opened.width, opened.height);
  handOver(opened);
  showOriginal();
  showReferences(draft.references);
  note("file notes", draft.notes);
  showOptions();
  showStatus();
  if (session.names.length > 1) proposeFor(draft);
}

function leave() {
  letGo();
  draft?.putAside();
  handOver(null);
  proposeFor(null);
  showColorsInUse([]);
  clearColor();
  withdrawAllBut("all");
  showHint();
  $("undo").disabled = $("redo").disabled = true;
  $("command").textContent = $("kept").textContent = "";
}

/** Return a picture's earlier draft, or a fresh one if the files have changed and it has nothing to lose. */
async function load(wanted, setAside) {
  let earlier = setAside ? null : drafts.get(wanted);
  await earlier?.check();
  if (earlier?.isSaved && earlier.problem?.status === CONFLICT) earlier = null;
  const opened = await Draft.open(wanted, earlier);
  if (opened === earlier) return opened;
  opened.undone = setAside?.toReversed() ?? [];
  opened.addEventListener("status", () => opened === draft && showStatus());
  opened.addEventListener("edit", (event) => opened === draft && showEdit(event));
  opened.addEventListener("refined", () => opened === draft && showRefined());
  return opened;
}

/** Go to a picture. Strokes that are `setAside` for the file's marks can be had back with Redo. */
async function open(wanted, setAside) {
  const [turn, wasKeyed] = [++openings, isKeyed()];
  leave();
  index = wanted;
  history.replaceState(null, "", session.names.length > 1 ? `#${index + 1}` : "");
  showPlace(index);
  $("working").textContent = "Opening…";
  $("photograph").ariaBusy = true;
  try {
    const opened = await load(wanted, setAside);
    if (turn !== openings) return;
    drafts.set(wanted, opened);
    show(opened);
    if (wasKeyed) focusByKeys();
  } catch (error) {
    if (turn !== openings) return;
    showWork();
    warn("opening", `${error.message}.`, { "Try again": () => open(wanted, setAside) });
  }
}

async function check() {
  await draft?.check();
  for (const [place, left] of drafts) {
    if (left.isSaved || !left.problem || left === draft) withdraw(place);
    else {
      warn(place, `Some work on ${session.names[place]} is not saved.`, { "Go there": () => open(place) });
      await left.check();
    }
  }
  await refreshStates();
  setTimeout(check, CHECK_EVERY);
}

const isSettled = (place) => !drafts.has(place) || (drafts.get(place).isSaved && areOptionsKept(drafts.get(place)) && areNamesKept());

$("undo").onclick = () => draft.undo();
$("redo").onclick = () => draft.redo();
$("save").onclick = () => saveResult(draft);
$("export").onclick = () => askForLayers(draft);
$("save-all").onclick = () => saveAll(session.names, drafts);
tools.addEventListener("change", showHint);
regions.addEventListener("change", showHint);
options.addEventListener("change", changeOptions);
options.addEventListener("kept", refreshStates);
names.addEventListener("change", () => {
  refreshStates();
  if (draft) showCommand(draft);
});
addEventListener("beforeunload", (event) => {
  if (isSaving() || [...drafts.values()].some((each) => !each.isSaved)) event.preventDefault();
});
startNames(session.colors, session.unnamed);
startOptions(session);
startAlbum(session.names, open, isSettled);
check();
const place = Number(location.hash.slice(1)) - 1;
open(place in session.names ? place : 0);
