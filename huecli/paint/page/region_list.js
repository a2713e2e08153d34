// The list of regions, and the controls for the selected one.

import { $, element, icon } from "./dom.js";
import { showPointed } from "./outlines.js";
import { allRegions, isRecoloring, moveSelected, regions, removeSelected, rename, select, selected, setEdge, setHidden, stepSize, unlink } from "./regions.js";
import { clamp, view } from "./view.js";

const FEATHERS_ACROSS = 30; // the widest feather, as a part of the picture's long side
const GROWTHS_ACROSS = 150; // the same for growing
const MOST_GROWTH = 100; // pixels, as in edits.py
const EDGE_SLIDERS = ["grow", "feather"];

const list = $("region-list");
const rows = new Map(); // by key. They are kept, so that the focus and a double click outlast a change.
let sliding = null; // stands for one drag of a slider

const placeOf = (key) => allRegions().findIndex((region) => region.key === key);
const regionOf = (key) => allRegions()[placeOf(key)];

function startRenaming({ key, name }) {
  const row = rows.get(key);
  const button = row.querySelector("button.name");
  if (button.hidden) return;
  const field = element("input", { class: "name", "aria-label": "Region name", list: "known-names", maxlength: 100, spellcheck: false });
  field.value = name;
  field.onblur = () => {
    field.onblur = null;
    field.remove();
    button.hidden = false;
    row.draggable = true;
    rename(key, field.value.trim());
  };
  field.onkeydown = (event) => {
    if (event.key === "Escape") field.value = name;
    else if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    field.blur();
    button.focus();
  };
  button.hidden = true;
  row.draggable = false;
  button.after(field);
  field.focus();
  field.select();
}

function newRow(key) {
  const chip = element("button", { class: "chip", title: "Choose its color" });
  const name = element("button", { class: "name", title: "Click to select, and double-click to rename" });
  const eye = element("button");
  const row = element("li", { draggable: true }, chip, name, eye);
  chip.onclick = () => select(key, !(isRecoloring() && selected().key === key));
  name.onclick = () => select(key, true);
  name.ondblclick = () => startRenaming(regionOf(key));
  eye.onclick = () => setHidden(regionOf(key), !regionOf(key).hidden);
  row.onpointerenter = () => showPointed(regionOf(key));
  row.onpointerleave = row.onpointerdown = () => showPointed(null);
  row.ondragstart = () => select(key);
  row.ondragover = () => row.classList.add("drop");
  row.ondragleave = () => row.classList.remove("drop");
  row.ondrop = ({ dataTransfer }) => {
    row.classList.remove("drop");
    if (!dataTransfer.files.length) moveSelected(placeOf(key));
  };
  return row;
}

function rowOf({ key, name, color, hidden }) {
  if (!rows.has(key)) rows.set(key, newRow(key));
  const row = rows.get(key);
  const [chip, label, eye] = row.querySelectorAll("button");
  const isSelected = selected()?.key === key;
  row.ariaCurrent = isSelected;
  row.classList.toggle("hidden-region", hidden);
  chip.style.background = color;
  chip.ariaLabel = `Recolor ${name}`;
  chip.ariaPressed = isSelected && isRecoloring();
  label.textContent = name;
  const action = `${hidden ? "Show" : "Hide"} ${name}`;
  if (eye.ariaLabel !== action) eye.replaceChildren(icon(hidden ? "hidden" : "shown"));
  eye.ariaLabel = eye.title = action;
  return row;
}

function show() {
  const [all, region] = [allRegions(), selected()];
  const wanted = all.toReversed().map(rowOf);
  if (wanted.length !== list.children.length || wanted.some((row, place) => row !== list.children[place])) list.replaceChildren(...wanted);
  for (const [key, row] of rows) if (!row.isConnected) rows.delete(key);
  $("no-regions").hidden = all.length > 0;

  for (const id of ["smaller", "larger", "grow", "feather", "rename", "delete"]) $(id).disabled = !region;
  $("raise").disabled = !region || region.key === all.at(-1).key;
  $("lower").disabled = !region || region.key === all[0].key;
  $("feather").max = Math.max(10, Math.round(Math.max(view.width, view.height) / FEATHERS_ACROSS));
  $("grow").max = clamp(Math.round(Math.max(view.width, view.height) / GROWTHS_ACROSS), 5, MOST_GROWTH);
  $("grow").min = -$("grow").max;
  for (const id of EDGE_SLIDERS) {
    $(id).value = region?.[id] ?? 0;
    $(`${id}-text`).textContent = `${$(id).value} px`;
  }

  $("chosen").classList.toggle("linked", isRecoloring());
  $("target").textContent = isRecoloring() ? `Color of ${region.name}` : "Brush color";
  $("done").hidden = !isRecoloring();
}

$("smaller").onclick = () => stepSize(-1);
$("larger").onclick = () => stepSize(1);
for (const id of EDGE_SLIDERS) {
  $(id).oninput = () => setEdge({ [id]: $(id).valueAsNumber }, (sliding ??= {}));
  $(id).onchange = () => (sliding = null);
}
$("rename").onclick = () => startRenaming(selected());
$("raise").onclick = () => moveSelected(placeOf(selected().key) + 1);
$("lower").onclick = () => moveSelected(placeOf(selected().key) - 1);
$("delete").onclick = removeSelected;
$("done").onclick = unlink;
regions.addEventListener("change", show);
show();
