// The brush's color: the picker, its hex code, and the swatches.

import { $, element, setPressed } from "./dom.js";
import { takeUpColor } from "./tools.js";

const THEMES = {
  People: {
    Skin: { fair: "#ecc3ae", rosy: "#d9a084", olive: "#c29a6c", tan: "#a8714f", brown: "#8a5a40", deep: "#6b4431" },
    Lips: { pale: "#cf9088", blush: "#d98078", natural: "#b8625f", deep: "#844842", berry: "#93405a", red: "#b3303a" },
    Eyes: { white: "#dcd8d4", gray: "#7d8890", blue: "#5f83a6", green: "#66794f", hazel: "#856b3c", brown: "#553622" },
    Hair: { blond: "#cfae74", ash: "#9c8a70", ginger: "#b0642f", auburn: "#7a3f29", brown: "#5a4130", black: "#2b2523", gray: "#8e8c8a", white: "#dedcd8" },
    Cloth: { linen: "#d8ccb2", khaki: "#8f8159", green: "#42573f", denim: "#55708f", navy: "#28334f", wine: "#6b363c" },
  },
  Places: {
    Sky: { haze: "#cbd9e4", pale: "#a5c6e6", clear: "#74a6dc", deep: "#4a7bbd", dusk: "#8f88b0", sunset: "#eeb183" },
    Foliage: { spring: "#9bb25a", grass: "#6c8f43", leaf: "#4b6e39", pine: "#35503e", straw: "#b5a25e", autumn: "#b5732f" },
    Wood: { pine: "#d2b083", oak: "#a87e50", cherry: "#94573a", mahogany: "#66352a", walnut: "#54402f", weathered: "#8c8375" },
    Stone: { limestone: "#cfc6b0", sandstone: "#c2a178", brick: "#9c5540", granite: "#94898a", gray: "#777777", slate: "#5a636e" },
  },
};
const ACROSS = 6; // swatches in a row

let inMarks = [];
let recent = [];

function markChosen() {
  for (const button of $("palettes").querySelectorAll(".palette button")) {
    setPressed(button, button.value === $("color").value);
  }
}

/** Take up this color, with the tool that last used one. */
export function setColor(color) {
  $("color").value = color;
  if (document.activeElement !== $("hex")) $("hex").value = color;
  $("hex").removeAttribute("aria-invalid");
  markChosen();
  takeUpColor();
}

export const hexOf = (rgb) => `#${[...rgb].map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")}`;

/** Take up the color of a canvas at a point given in shares of its sides, if it has one there. */
export function pickFrom(canvas, across, down) {
  const [x, y] = [Math.floor(across * canvas.width), Math.floor(down * canvas.height)];
  const [red, green, blue, alpha] = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
  if (alpha < 128) return false;
  setColor(hexOf([red, green, blue]));
  return true;
}

/** Return a row of swatches. Tab stops at it once, and the arrows go along it. */
function palette(title, colors) {
  const swatches = colors.map(([name, color], place) => {
    const swatch = element("button", { value: color, title: name, "aria-label": `${title}: ${name}`, tabindex: place ? -1 : 0 });
    swatch.onkeydown = ({ key }) => swatches[place + { ArrowLeft: -1, ArrowRight: 1 }[key]]?.focus();
    swatch.style.background = color;
    swatch.onclick = () => setColor(color);
    return swatch;
  });
  const row = element("div", { class: "palette" }, element("span", {}, title), ...swatches);
  row.style.setProperty("--rows", Math.ceil(colors.length / ACROSS));
  return row;
}

function offer(id, title, colors) {
  const shown = [...$(id).querySelectorAll("button")].map(({ value }) => value);
  if (String(shown) === String(colors)) return;
  $(id).replaceChildren(...(colors.length ? [palette(title, colors.map((each) => [each, each]))] : []));
  markChosen();
}

function offerUsed() {
  offer("in-marks", "In marks", inMarks);
  offer("recent", "Recent", recent.filter((color) => !inMarks.includes(color)).slice(0, ACROSS));
}

/** Offer what the model thinks likeliest for the thing that was touched last. */
export const showLikelyColors = (colors) => offer("likely", "Likely", colors);

/** Offer the colors that the marks have. Those that were there already keep their order. */
export function showMarkColors(colors) {
  inMarks = [...new Set([...inMarks.filter((color) => colors.includes(color)), ...colors])];
  offerUsed();
}

/** Put a color that was painted with first among the recent ones, which show while no mark has them. */
export function remember(color) {
  recent = [color, ...recent.filter((other) => other !== color)];
}

function showTheme(name) {
  for (const button of $("themes").children) setPressed(button, button.textContent === name);
  const rows = Object.entries(THEMES[name]).map(([title, colors]) => palette(title, Object.entries(colors)));
  $("starters").replaceChildren(...rows);
  markChosen();
}

function readHex() {
  const digits = $("hex").value.trim().match(/^#?([0-9a-f]{6}|[0-9a-f]{3})$/i)?.[1].toLowerCase();
  if (digits) setColor(`#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`);
  else $("hex").setAttribute("aria-invalid", true);
}

for (const name in THEMES) $("themes").appendChild(element("button", {}, name)).onclick = () => showTheme(name);
$("color").oninput = $("color").onchange = () => setColor($("color").value);
$("hex").oninput = readHex;
$("hex").onkeydown = ({ key }) => void (key === "Enter" && $("photograph").focus({ preventScroll: true }));
$("hex").onblur = () => {
  $("hex").value = $("color").value;
  $("hex").removeAttribute("aria-invalid");
};
showTheme("People");
