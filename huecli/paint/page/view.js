// Zoom and pan: where the picture lies on the stage. Lengths on the stage are CSS pixels.

import { $ } from "./dom.js";

const MARGIN = 12;
const MOST_SCALE = 32;
const CRISP_SCALE = 4; // from here on, pixels are shown as squares
const STEP = Math.SQRT2;
const IN_SIGHT = 60; // so much of the picture stays on the stage

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class View extends EventTarget {
  width = 1; // of the picture, in its own pixels
  height = 1;
  scale = 1;
  left = 0;
  top = 0;
  #fitted = true;

  show(width, height) {
    Object.assign(this, { width, height });
    this.fit();
  }

  get isMagnified() {
    return this.scale >= CRISP_SCALE;
  }

  get #fittingScale() {
    const { clientWidth, clientHeight } = $("stage");
    const room = (length) => Math.max(length - 2 * MARGIN, 1);
    return Math.min(room(clientWidth) / this.width, room(clientHeight) / this.height, MOST_SCALE);
  }

  fit() {
    this.scale = this.#fittingScale;
    this.left = ($("stage").clientWidth - this.scale * this.width) / 2;
    this.top = ($("stage").clientHeight - this.scale * this.height) / 2;
    this.pan(0, 0);
    this.#fitted = true;
  }

  /** Zoom around a point of the stage, by default its middle. */
  zoom(factor, [x, y] = [$("stage").clientWidth / 2, $("stage").clientHeight / 2]) {
    const scale = clamp(this.scale * factor, Math.min(this.#fittingScale / 2, 1), MOST_SCALE);
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.pan((this.left - x) * growth, (this.top - y) * growth);
  }

  /** Show one pixel of the picture in each CSS pixel, keeping a point of the stage in place. */
  actualSize(point) {
    this.zoom(1 / this.scale, point);
    this.pan(Math.round(this.left) - this.left, Math.round(this.top) - this.top);
  }

  pan(right, down) {
    const [width, height] = [this.width * this.scale, this.height * this.scale];
    this.left = clamp(this.left + right, IN_SIGHT - width, $("stage").clientWidth - IN_SIGHT);
    this.top = clamp(this.top + down, IN_SIGHT - height, $("stage").clientHeight - IN_SIGHT);
    this.#fitted = false;
    for (const [name, value] of Object.entries({ left: this.left, top: this.top, width, height })) {
      $("photograph").style[name] = `${value}px`;
    }
    $("photograph").classList.toggle("magnified", this.isMagnified);
    $("fit").textContent = `${Math.round(100 * this.scale)}%`;
    this.dispatchEvent(new Event("change"));
  }

  resized() {
    if (this.#fitted) this.fit();
    else this.pan(0, 0);
  }

  contains([x, y]) {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  /** The part of the picture that is on the stage, and the display's pixels for each of its own. */
  get window() {
    const [left, top] = this.inPicture([0, 0]).map((place) => Math.max(0, Math.floor(place)));
    const [right, bottom] = this.inPicture([$("stage").clientWidth, $("stage").clientHeight]).map(Math.ceil);
    const box = [left, top, Math.min(right, this.width), Math.min(bottom, this.height)];
    return { box, scale: this.scale * devicePixelRatio };
  }

  /** Stretch a child of the photograph over a box of the picture: left, top, right and bottom. */
  place(child, [left, top, right, bottom]) {
    child.style.left = `${(100 * left) / this.width}%`;
    child.style.top = `${(100 * top) / this.height}%`;
    child.style.width = `${(100 * (right - left)) / this.width}%`;
    child.style.height = `${(100 * (bottom - top)) / this.height}%`;
  }

  /** Return where a pointer's event happened on the stage. */
  onStage({ clientX, clientY }) {
    const stage = $("stage").getBoundingClientRect();
    return [clientX - stage.left, clientY - stage.top];
  }

  /** Return where a point of the picture is on the stage. */
  fromPicture([x, y]) {
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  /** Return where a point of the stage is in the picture, whose first pixel reaches from 0 to 1. */
  inPicture([x, y]) {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }
}

export const view = new View();

/** A move to a display of another density changes no size, but needs a new drawing. */
function watchDensity() {
  const changed = () => {
    view.resized();
    watchDensity();
  };
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { once: true });
}

watchDensity();
new ResizeObserver(() => view.resized()).observe($("stage"));
$("zoom-in").onclick = () => view.zoom(STEP);
$("zoom-out").onclick = () => view.zoom(1 / STEP);
$("fit").onclick = () => view.fit();
