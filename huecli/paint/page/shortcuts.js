// The keyboard. One table gives the keys their actions, the buttons their tips and the list its rows.

import { $, element, setPressed } from "./dom.js";
import { focusByKeys } from "./keyboard.js";
import { stepVariant } from "./options.js";
import { select, stepSize } from "./regions.js";
import { ringPlace } from "./ring.js";
import { borrow, resizeBrush } from "./tools.js";
import { view } from "./view.js";

const PAN_STEP = 60;

function compare(held) {
  $("stage").classList.toggle("comparing", held);
  setPressed($("compare"), held);
}

// A shortcut clicks a `button`, does an `action`, or is told when it is held and let go.
const SHORTCUTS = [
  { keys: ["F"], text: "Fill: click a thing or drag a box. Shift adds, and Alt takes away", button: "fill" },
  { keys: ["S"], text: "Step between smaller and larger things, as lips, face and person", action: () => stepSize() },
  { keys: ["M"], text: "Mask: brush more into the selected region. Alt erases", button: "mask" },
  { keys: ["F2"], text: "Rename the selected region", button: "rename" },
  { keys: ["Delete", "Backspace"], text: "Delete the selected region", button: "delete" },
  { keys: ["Escape"], text: "Select no region", action: () => select(null) },
  { keys: ["B"], text: "Brush", button: "brush" },
  { keys: ["N"], text: "Neutral brush, for white, gray and black things", button: "neutral" },
  { keys: ["K"], text: "Keep a thing's color as it is", button: "keep" },
  { keys: ["W"], text: "Name a spot that is gray, to take a cast away", button: "spot" },
  { keys: ["R"], text: "Repaint a region or a mark; with Shift, all of its color", button: "repaint" },
  { keys: ["T"], text: "Retouch only what is under the brush", button: "retouch" },
  { keys: ["E"], text: "Eraser, for marks and retouching", button: "eraser" },
  { keys: ["I"], also: "Alt+click", text: "Eyedropper", button: "eyedropper" },
  { keys: ["Space"], also: "right button", text: "Pan, while held", button: "pan", hold: (held) => borrow(held ? "pan" : null) },
  { keys: ["[", "]"], text: "Smaller or larger brush", action: (which) => resizeBrush(which ? 1 : -1) },
  { keys: ["Ctrl+Z"], text: "Undo", button: "undo" },
  { keys: ["Ctrl+Shift+Z", "Ctrl+Y"], text: "Redo", button: "redo" },
  { keys: ["+", "="], also: "wheel", text: "Zoom in", button: "zoom-in" },
  { keys: ["-"], text: "Zoom out", button: "zoom-out" },
  { keys: ["0"], text: "Fit to window", button: "fit" },
  { keys: ["1"], text: "Zoom to 100%", action: () => view.actualSize(ringPlace() ?? undefined) },
  { keys: ["←", "→", "↑", "↓"], text: "Pan", action: (which) => view.pan(...[[1, 0], [-1, 0], [0, 1], [0, -1]][which].map((sense) => sense * PAN_STEP)) },
  { keys: ["P"], text: "Paint by keyboard: arrows move the brush, and Enter marks", action: focusByKeys },
  { keys: ["G"], text: "Start from the guess, or not", button: "guess" },
  { keys: ["V", "C"], text: "Next or previous variant of the guess", button: "variant", action: (which) => stepVariant(which ? -1 : 1) },
  { keys: ["H"], text: "Hide or show the marks and outlines", button: "hide" },
  { keys: ["O"], text: "See the original, while held", button: "compare", hold: compare },
  { keys: ["PageUp", ","], text: "Previous picture", button: "previous" },
  { keys: ["PageDown", "."], text: "Next picture", button: "next" },
  { keys: ["Ctrl+S"], text: "Save the result at full size", button: "save" },
  { keys: ["?"], text: "Keyboard shortcuts", button: "help" },
];
const NAMES = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

const isOffered = ({ button }) => !button || !$(button).closest("[hidden]");
const plainName = ({ key }) => NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
const shortcutFor = (name) => SHORTCUTS.filter(isOffered).find(({ keys }) => keys.includes(name));

/** Tell whether the control in focus has its own use for the key. */
function isTaken({ target, defaultPrevented }, name) {
  if (document.querySelector("dialog[open]") || defaultPrevented) return true;
  if (target.closest(".palette") && /^[←→]$/.test(name)) return true;
  if (target.type === "text") return name !== "Ctrl+S";
  if (target === $("variant")) return /^([\d←→↑↓.,+=E-]|Backspace|Delete)$/.test(name);
  if (target.type === "range") return /^(Page.*|[←→↑↓])$/.test(name);
  return name === "Space" && target.matches("button, input") && !$("stage").matches(":hover");
}

addEventListener("keydown", (event) => {
  if (!event.key) return; // a choice from a field's suggestions
  const control = (event.ctrlKey || event.metaKey) && !event.altKey; // with Alt, it is AltGr
  const name = (control ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "") + plainName(event);
  const shortcut = shortcutFor(name);
  if (!shortcut || isTaken(event, name)) return;
  event.preventDefault();
  if (shortcut.hold) shortcut.hold(true);
  else if (shortcut.action) shortcut.action(shortcut.keys.indexOf(name));
  else $(shortcut.button).click();
});
addEventListener("keyup", (event) => {
  if (event.key) shortcutFor(plainName(event))?.hold?.(false);
  if (event.key === "Alt" && $("stage").matches(":hover")) event.preventDefault(); // or the browser's menu opens
});
addEventListener("blur", () => SHORTCUTS.forEach(({ hold }) => hold?.(false)));

const button = $("compare");
button.onpointerdown = () => compare(true);
button.onkeydown = ({ key }) => void ([" ", "Enter"].includes(key) && compare(true));
button.onpointerup = button.onpointerleave = button.onkeyup = button.onblur = () => compare(false);
button.oncontextmenu = (event) => event.preventDefault(); // which a long touch would bring up

$("help").onclick = () => {
  const rows = SHORTCUTS.filter(isOffered).flatMap(({ keys, also, text }) => [
    element("dt", {}, ...keys.map((key) => element("kbd", {}, key)), also ? `or ${also}` : ""),
    element("dd", {}, text),
  ]);
  $("shortcuts").querySelector("dl").replaceChildren(...rows);
  $("shortcuts").showModal();
};

for (const { keys, text, button } of SHORTCUTS) if (button) $(button).title = `${text} (${keys[0]})`;
