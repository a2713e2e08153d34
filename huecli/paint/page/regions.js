// What can be done with the open picture's regions. Each action is one step of its history.

import { STOPPED, ask } from "./api.js";
import { colors, showColor } from "./colors.js";
import { colorNamed, folded, isNamed, nameColor } from "./names.js";
import { flash, warn } from "./notices.js";

/** Tells of any "change" of the list, of the selected region, or of what a picked color is for. */
export const regions = new EventTarget();
let draft = null;
let selectedKey = null;
let isLinked = false; // whether a picked color goes to the selected region, and not only to the brush
// Some choose a color and then click a thing, and others click first. The last pick tells which.
let picksColorFirst = false;
let picking = null; // stands for one drag in the color picker
let lastKey = 0;

export const allRegions = () => draft?.regions.list ?? [];
export const selected = () => allRegions().find(({ key }) => key === selectedKey) ?? null;
export const isRecoloring = () => isLinked && selected() !== null;
export const announce = () => regions.dispatchEvent(new Event("change"));

export function regionsOf(shown) {
  draft = shown;
  select(null);
}

/** Select a region, or with null none. If it is `linked`, picked colors go to it. */
export function select(key, linked = false) {
  selectedKey = key;
  isLinked = linked;
  if (selected()) showColor(selected().color);
  announce();
}

/** Let picked colors go to the brush alone. */
export const unlink = () => isLinked && select(selectedKey);

/** Add a step that ends with this list. Undoing or redoing it selects the region that it is about.
 *  `named` is a name and the color that it gets in all pictures. */
function commit(list, key, { gesture, named } = {}) {
  let colorBefore;
  let isFirstTime = true;
  const effect = (forward) => {
    if (!isFirstTime && selectedKey !== key) [selectedKey, isLinked] = [key, false];
    isFirstTime = false;
    if (!named) return;
    if (forward) colorBefore = colorNamed(named.name);
    nameColor(named.name, forward ? named.color : colorBefore);
  };
  draft.add({ layers: ["regions"], regions: list, gesture, effect });
}

/** Do something with the region that is selected now, once the actions before it are done. */
function withSelected(action) {
  const [owner, key] = [draft, selectedKey];
  owner?.inTurn(() => {
    const region = owner === draft && allRegions().find((each) => each.key === key);
    return region && action(region);
  });
}

function change(region, changes, how) {
  const list = allRegions().map((each) => (each.key === region.key ? { ...each, ...changes } : each));
  commit(list, region.key, how);
}

function unusedName() {
  const numbers = allRegions().map(({ name }) => Number(name.match(/^Region (\d+)$/)?.[1] ?? 0));
  return `Region ${Math.max(0, ...numbers) + 1}`;
}

/** Put a new region on top. It has at least a `color` and `edits`. */
export function addRegion(fields) {
  const [owner, key] = [draft, `new ${++lastKey}`];
  selectedKey = key;
  isLinked = !picksColorFirst && !fields.name;
  owner?.inTurn(() => {
    if (owner !== draft) return;
    const region = { key, name: unusedName(), hidden: false, stored: null, edits: [], grow: 0, feather: 0, ...fields };
    commit([...allRegions(), region], key);
  });
}

/** Add a click, a box or a brush stroke to the selected region's mask. */
export const editMask = (edit) => withSelected((region) => change(region, { edits: [...region.edits, edit], hidden: false }));

/** Set the selected region's `feather` or `grow`. */
export const setEdge = (edge, gesture) => withSelected((region) => change(region, edge, { gesture }));

export function setHidden(region, hidden) {
  select(region.key);
  withSelected((now) => change(now, { hidden }));
}

export const removeSelected = () => withSelected(({ key }) => commit(allRegions().filter((each) => each.key !== key), key));

/** Move the selected region to a place in the list, counted from the bottom. */
export function moveSelected(place) {
  withSelected((region) => {
    const others = allRegions().filter(({ key }) => key !== region.key);
    if (allRegions()[place] && allRegions()[place].key !== region.key) commit(others.toSpliced(place, 0, region), region.key);
  });
}

/** Give these regions a color. A named one takes all of its name with it. */
export function recolor(chosen, color, gesture) {
  const [region] = chosen;
  const isChanged = (each) => chosen.some(({ key, name }) => key === each.key || (isNamed(name) && folded(name) === folded(each.name)));
  if (chosen.every((each) => each.color === color)) return;
  const list = allRegions().map((each) => (isChanged(each) ? { ...each, color } : each));
  const name = chosen.find((each) => isNamed(each.name))?.name;
  commit(list, region.key, { gesture, named: name && { name, color } });
}

/** A name that has a color already gives it to the region. A new name takes the region's. */
export function rename(key, name) {
  draft?.inTurn(() => {
    const region = allRegions().find((each) => each.key === key);
    if (!region || !name || name === region.name) return;
    const namesake = allRegions().find((each) => each.key !== key && folded(each.name) === folded(name));
    const color = (isNamed(name) && (colorNamed(name) ?? namesake?.color)) || region.color;
    change(region, { name, color }, { named: isNamed(name) && { name, color } });
  });
}

/** Select a smaller (-1) or a larger (1) thing with the last click. Without a sense, go round. */
export function stepSize(sense) {
  if (!selected()) return flash("Click a thing with Fill first.");
  withSelected(async (region) => {
    const owner = draft;
    const last = region.edits.findLastIndex(({ kind }) => kind !== "brush");
    const edits = last < 0 ? [{ kind: "again" }, ...region.edits] : region.edits;
    const place = Math.max(last, 0);
    try {
      const body = { ...owner.options, regions: [{ ...region, edits: edits.slice(0, place + 1) }] };
      const { size, sizes } = await ask("POST", `${owner.path}/sizes`, body);
      const next = sense ? size + sense : sizes.includes(size - 1) ? size - 1 : sizes.at(-1);
      if (owner !== draft) return;
      if (next === size || !sizes.includes(next)) flash(`There is no ${sense > 0 ? "larger" : sense ? "smaller" : "other"} thing here. Drag a box around what you mean, or use Mask.`);
      else change(region, { edits: edits.with(place, { ...edits[place], size: next }) });
    } catch (error) {
      if (error.status !== STOPPED) warn("coloring", `Nothing was selected: ${error.message}.`);
    }
  });
}

colors.addEventListener("picked", ({ detail: { color, isForSelected, isStillPicking } }) => {
  const gesture = (picking ??= {});
  if (!isStillPicking) picking = null;
  if (!isForSelected) picksColorFirst = !isRecoloring();
  if (isRecoloring() || isForSelected) withSelected((region) => recolor([region], color, gesture));
});
