// The brush's color: the picker, its hex code, the palettes and the recent colors.

import { $, element, setPressed } from "./dom.js";
import { choose } from "./tools.js";

const PALETTES = {
  Skin: { fair: "#ecc3ae", rosy: "#d9a084", olive: "#c29a6c", tan: "#a8714f", deep: "#6b4431", lips: "#b8625f" },
  Hair: { blond: "#cfae74", ash: "#9c8a70", ginger: "#b0642f", auburn: "#7a3f29", brown: "#5a4130", black: "#2b2523" },
  Sky: { haze: "#cbd9e4", pale: "#a5c6e6", clear: "#74a6dc", deep: "#4a7bbd", dusk: "#8f88b0", sunset: "#eeb183" },
  Foliage: { spring: "#9bb25a", grass: "#6c8f43", leaf: "#4b6e39", pine: "#35503e", straw: "#b5a25e", autumn: "#b5732f" },
};
const MOST_RECENT = 6;

let recent = [];

function markChosen() {
  for (const button of $("palettes").querySelectorAll("button")) {
    setPressed(button, button.value === $("color").value);
  }
}

/** Take up the brush with this color. */
export function setColor(color) {
  $("color").value = color;
  if (document.activeElement !== $("hex")) $("hex").value = color;
  $("hex").removeAttribute("aria-invalid");
  markChosen();
  choose("brush");
}

/** Take up the color of a canvas at a point given in shares of its sides, if it has one there. */
export function pickFrom(canvas, across, down) {
  const [x, y] = [Math.floor(across * canvas.width), Math.floor(down * canvas.height)];
  const [red, green, blue, alpha] = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
  if (alpha < 128) return false;
  setColor(`#${[red, green, blue].map((value) => value.toString(16).padStart(2, "0")).join("")}`);
  return true;
}

function palette(title, colors) {
  const swatches = colors.map(([name, color]) => {
    const swatch = element("button", { value: color, title: name, "aria-label": `${title}: ${name}` });
    swatch.style.background = color;
    swatch.onclick = () => setColor(color);
    return swatch;
  });
  return element("div", { class: "palette" }, element("span", {}, title), ...swatches);
}

/** Put a color that was painted with first among the recent ones. */
export function remember(color) {
  recent = [color, ...recent.filter((other) => other !== color)].slice(0, MOST_RECENT);
  $("palettes").firstChild.replaceWith(palette("Recent", recent.map((each) => [each, each])));
  markChosen();
}

function readHex() {
  const digits = $("hex").value.trim().match(/^#?([0-9a-f]{6}|[0-9a-f]{3})$/i)?.[1].toLowerCase();
  if (digits) setColor(`#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`);
  else $("hex").setAttribute("aria-invalid", true);
}

const starters = Object.entries(PALETTES).map(([title, colors]) => palette(title, Object.entries(colors)));
$("palettes").append(palette("Recent", []), ...starters);
$("color").oninput = $("color").onchange = () => setColor($("color").value);
$("hex").oninput = readHex;
$("hex").onkeydown = ({ key }) => void (key === "Enter" && $("photograph").focus({ preventScroll: true }));
$("hex").onblur = () => {
  $("hex").value = $("color").value;
  $("hex").removeAttribute("aria-invalid");
};
markChosen();
