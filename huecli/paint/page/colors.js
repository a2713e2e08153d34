// The brush's color: the picker, its hex code, and the swatches.

import { $, element, setPressed } from "./dom.js";
import { takeUpColor } from "./tools.js";
import { grayOf } from "./trace.js";

const THEMES = {
  People: {
    Skin: { fair: "#ecc3ae", rosy: "#d9a084", olive: "#c29a6c", tan: "#a8714f", brown: "#8a5a40", deep: "#6b4431" },
    Lips: { pale: "#cf9088", blush: "#d98078", natural: "#b8625f", deep: "#844842", berry: "#93405a", red: "#b3303a" },
    Eyes: { white: "#dcd8d4", gray: "#7d8890", blue: "#5f83a6", green: "#66794f", hazel: "#856b3c", brown: "#553622" },
    Hair: { blond: "#cfae74", ash: "#9c8a70", ginger: "#b0642f", auburn: "#7a3f29", brown: "#5a4130", black: "#2b2523", gray: "#8e8c8a", white: "#dedcd8" },
    Cloth: { linen: "#d8ccb2", khaki: "#8f8159", green: "#42573f", denim: "#55708f", navy: "#28334f", wine: "#6b363c", red: "#a8322f", rose: "#d9a3ab", yellow: "#d9bb5c", "light blue": "#a3bcd6", violet: "#6c5687", brown: "#6b4f3a" },
  },
  Places: {
    Sky: { haze: "#cbd9e4", pale: "#a5c6e6", clear: "#74a6dc", deep: "#4a7bbd", dusk: "#8f88b0", sunset: "#eeb183" },
    Foliage: { spring: "#9bb25a", grass: "#6c8f43", leaf: "#4b6e39", pine: "#35503e", straw: "#b5a25e", autumn: "#b5732f" },
    Wood: { pine: "#d2b083", oak: "#a87e50", cherry: "#94573a", mahogany: "#66352a", walnut: "#54402f", weathered: "#8c8375" },
    Stone: { limestone: "#cfc6b0", sandstone: "#c2a178", brick: "#9c5540", granite: "#94898a", gray: "#777777", slate: "#5a636e" },
    Water: { shallow: "#8fb5b3", sea: "#4f8296", lake: "#5b7488", deep: "#33506b", pond: "#5c6e55", muddy: "#82765a" },
    Ground: { sand: "#d1bd97", dust: "#b3a38a", clay: "#a3704d", earth: "#6e5743", cobbles: "#8c867d", asphalt: "#66686c" },
  },
  Things: {
    Metal: { brass: "#b99a4b", gold: "#d2a63c", copper: "#b06c45", bronze: "#85683c", silver: "#b9bcc0", steel: "#79828c" },
    Paint: { red: "#b02e28", maroon: "#68282c", orange: "#d67a2e", yellow: "#ddb93f", cream: "#e3d7b4", mint: "#9cc4ab", green: "#2f5c40", teal: "#2f7078", blue: "#33599c", navy: "#252f52", plum: "#5e3a5e", olive: "#63633a" },
    Leather: { natural: "#c49a6c", tan: "#a06c3f", chestnut: "#7a472b", oxblood: "#5c2a28", dark: "#43302a", black: "#2a2726" },
    Flowers: { red: "#c4303a", pink: "#e590a9", yellow: "#ebc940", orange: "#e58637", violet: "#8464ad", blue: "#6687cc" },
    Plain: { white: "#e0e0e0", gray: "#808080", black: "#282828", warm: "#8a8378", cool: "#7b828a", ivory: "#e2dccb" },
  },
};
const ACROSS = 6; // swatches in a row
const NUDGE = 1.35; // the factor by which Duller and Richer change the chroma
const MOST_IN_USE = 2 * ACROSS;

/** Tells of each color that the user "picked". The event's `detail` has the `color`, whether it
 *  `isForSelected` region in any case, and whether the user `isStillPicking`, as during a drag. */
export const colors = new EventTarget();
let inUse = [];

function markChosen() {
  for (const button of $("palettes").querySelectorAll(".palette button")) {
    setPressed(button, button.value === $("color").value);
  }
}

/** Show a color in the picker, and paint with it from now on. */
export function showColor(color) {
  $("color").value = color;
  if (document.activeElement !== $("hex")) $("hex").value = color;
  $("hex").removeAttribute("aria-invalid");
  markChosen();
}

/** Take up this color, with the tool that last used one. */
export function setColor(color, how = {}) {
  showColor(color);
  colors.dispatchEvent(new CustomEvent("picked", { detail: { color, ...how } }));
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

/** Return a row of swatches, with room for so many. Tab stops at it once, and the arrows go along it. */
function palette(title, named, room = named.length) {
  const swatches = named.map(([name, color], place) => {
    const swatch = element("button", { value: color, title: name, "aria-label": `${title}: ${name}`, tabindex: place ? -1 : 0 });
    swatch.onkeydown = ({ key }) => swatches[place + { ArrowLeft: -1, ArrowRight: 1 }[key]]?.focus();
    swatch.style.background = color;
    swatch.onclick = () => setColor(color, { isForSelected: title === "Likely" });
    return swatch;
  });
  const gaps = Array.from({ length: room - named.length }, () => element("i"));
  const row = element("div", { class: "palette" }, element("span", {}, title), ...swatches, ...gaps);
  row.style.setProperty("--rows", Math.ceil(room / ACROSS));
  return row;
}

function offer(id, title, offered, room) {
  const shown = [...$(id).querySelectorAll("button")].map(({ value }) => value);
  if ($(id).firstChild && String(shown) === String(offered)) return;
  $(id).replaceChildren(palette(title, offered.map((each) => [each, each]), room));
  markChosen();
}

/** Offer what the model thinks likeliest for the thing that was touched last. */
export const showLikelyColors = (likely) => offer("likely", "Likely", likely, ACROSS);

/** Offer the colors that the picture's work has. Those that were there already keep their order. */
export function showColorsInUse(used) {
  inUse = [...new Set([...inUse.filter((color) => used.includes(color)), ...used])];
  offer("in-use", "In use", inUse.slice(-MOST_IN_USE), MOST_IN_USE);
}

function showTheme(name) {
  for (const button of $("themes").children) setPressed(button, button.textContent === name);
  const rows = Object.entries(THEMES[name]).map(([title, row]) => palette(title, Object.entries(row)));
  $("starters").replaceChildren(...rows);
  markChosen();
}

/** Multiply the color's distance from its gray, as far as it stays a color. */
function scaleChroma(wanted) {
  const rgb = [1, 3, 5].map((start) => parseInt($("color").value.slice(start, start + 2), 16));
  const gray = grayOf(...rgb);
  const room = rgb.map((value) => (value > gray ? 255 - gray : gray) / Math.max(Math.abs(value - gray), 0.01));
  const factor = Math.min(wanted, ...room);
  setColor(hexOf(rgb.map((value) => gray + factor * (value - gray))), { isForSelected: true });
}

function readHex() {
  const digits = $("hex").value.trim().match(/^#?([0-9a-f]{6}|[0-9a-f]{3})$/i)?.[1].toLowerCase();
  if (digits) setColor(`#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`, { isStillPicking: digits.length === 3 });
  else $("hex").setAttribute("aria-invalid", true);
}

for (const name in THEMES) $("themes").appendChild(element("button", {}, name)).onclick = () => showTheme(name);
$("color").oninput = () => setColor($("color").value, { isStillPicking: true });
$("color").onchange = () => setColor($("color").value);
$("duller").onclick = () => scaleChroma(1 / NUDGE);
$("richer").onclick = () => scaleChroma(NUDGE);
$("hex").oninput = readHex;
$("hex").onkeydown = ({ key }) => void (key === "Enter" && $("photograph").focus({ preventScroll: true }));
$("hex").onblur = () => {
  $("hex").value = $("color").value;
  $("hex").removeAttribute("aria-invalid");
};
showTheme("People");
showLikelyColors([]);
showColorsInUse([]);
