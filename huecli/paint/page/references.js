// Pictures to pick colors from: those given as --source, and one that the user opens here.
// The browser reads that one itself, so the server neither sees it nor learns its name.

import { bitmap } from "./api.js";
import { pickFrom } from "./colors.js";
import { $, element, setPressed, toggle } from "./dom.js";
import { warn, withdraw } from "./notices.js";

const MOST_PIXELS = 1e6; // more shows an opened reference sharper, and its grain too

let sources = [];
let opened = null;

function reference(image, name) {
  const scale = Math.min(1, Math.sqrt(MOST_PIXELS / (image.width * image.height)));
  const [width, height] = [image.width, image.height].map((side) => Math.ceil(scale * side));
  const canvas = element("canvas", { width, height, role: "img", "aria-label": `Reference ${name}`, title: "Click to pick a color" });
  Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" }).drawImage(image, 0, 0, width, height);
  canvas.onclick = ({ offsetX, offsetY }) =>
    pickFrom(canvas, offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
  return canvas;
}

/** Return a canvas for each source of a picture. */
export const loadReferences = (index, names) =>
  Promise.all(names.map(async (name, number) => reference(await bitmap("GET", `pictures/${index}/sources/${number}`), name)));

export function showReferences(canvases = sources) {
  sources = canvases;
  $("sources").replaceChildren(...(opened ? [opened] : []), ...sources);
  $("close-reference").hidden = !opened;
  $("enlarge").hidden = !opened && !sources.length;
  if ($("enlarge").hidden) setPressed($("enlarge"), false);
}

async function openReference(file) {
  if (!file) return;
  withdraw("reference");
  const image = await createImageBitmap(file).catch(() => null);
  if (!image) return warn("reference", `${file.name}: the browser cannot show it; open a JPEG, PNG or WebP.`);
  opened = reference(image, file.name);
  showReferences();
  opened.scrollIntoView({ block: "nearest" });
}

$("open-reference").onclick = () => $("reference-file").click();
$("reference-file").onchange = ({ target }) => {
  openReference(target.files[0]);
  target.value = "";
};
$("close-reference").onclick = () => {
  opened = null;
  showReferences();
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  openReference(event.dataTransfer.files[0]);
});
toggle($("enlarge"));
