// The pictures given as --source, shown to pick colors from.

import { bitmap } from "./api.js";
import { pickFrom } from "./colors.js";
import { $, element, toggle } from "./dom.js";

async function reference(path, name) {
  const image = await bitmap(path);
  const { width, height } = image;
  const canvas = element("canvas", { width, height, role: "img", "aria-label": `Reference ${name}` });
  canvas.getContext("2d").drawImage(image, 0, 0);
  canvas.onclick = ({ offsetX, offsetY }) =>
    pickFrom(canvas, offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
  return canvas;
}

/** Return a canvas for each reference of a picture. */
export const loadReferences = (index, names) =>
  Promise.all(names.map((name, number) => reference(`pictures/${index}/sources/${number}`, name)));

export function showReferences(canvases) {
  $("sources").replaceChildren(...canvases);
  $("references").hidden = !canvases.length;
}

toggle($("enlarge"));
