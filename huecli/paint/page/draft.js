// One picture in this tab: its marks, retouching and regions, which share one history.
//
// A step of the history names the `layers` that it changes. It is a stroke, or it has the whole
// list of `regions` after it. Its `effect(forward)` does or undoes whatever else belongs to it.

import { ask } from "./api.js";
import { RegionLayer, StrokeLayer } from "./layer.js";
import { loadReferences } from "./references.js";

export class Draft extends EventTarget {
  steps = [];
  undone = [];
  lastLayer = null; // the name of the one that was changed last
  refinements = 0; // how often a mask has become finer
  #queue = null; // the promise of actions that are waiting for the server

  /** Load a picture, with its layers as they are on disk now.
   *  An `earlier` draft of it goes on instead, unless the picture itself has changed. */
  static async open(index, earlier) {
    const about = await ask("POST", `pictures/${index}/drafts`, { resume: earlier?.id });
    const draft = about.id === earlier?.id ? earlier : new Draft(index, about);
    [draft.references] = await Promise.all([
      loadReferences(index, draft.sources),
      draft.marks.load(),
      draft.retouch.load(),
      draft.loadOriginal(),
    ]);
    return draft;
  }

  constructor(index, about) {
    super();
    Object.assign(this, about, { index, path: `drafts/${about.id}` });
    this.marks = new StrokeLayer(this, "marks", "marks", about.marks);
    this.retouch = new StrokeLayer(this, "retouch", "retouching", about.retouch);
    this.regions = new RegionLayer(this, "regions", "regions", about.regions);
    this.layers = [this.marks, this.retouch, this.regions];
  }

  /** Fetch the picture in the tones that the result will have. */
  async loadOriginal() {
    const query = new URLSearchParams({ request: JSON.stringify(this.options) });
    const original = Object.assign(new Image(), { src: `pictures/${this.index}/original?${query}` });
    await new Promise((loaded, failed) => {
      original.onload = loaded;
      original.onerror = () => failed(new Error("the picture could not be shown"));
    });
    this.original = original;
  }

  /** Let go of the pixels, which are large. The history stays. */
  putAside() {
    this.original = this.references = this.marks.base = this.retouch.base = null;
  }

  get isSaved() {
    return this.layers.every((layer) => layer.isSaved);
  }

  get isTouched() {
    return this.layers.some((layer) => layer.revision > 0);
  }

  get problem() {
    return this.layers.find((layer) => layer.problem)?.problem ?? null;
  }

  get unsavedStrokes() {
    return this.steps.filter((step) => this.marks.lacks(step) || this.retouch.lacks(step));
  }

  /** Do an action after those before it. One that returns a promise holds up those after it,
   *  so that an Undo always undoes what the user did last. */
  inTurn(action) {
    const running = this.#queue ? this.#queue.then(action) : action();
    if (!(running instanceof Promise)) return;
    const queue = running.catch(reportError).then(() => {
      if (this.#queue === queue) this.#queue = null;
      this.dispatchEvent(new Event("status"));
    });
    this.#queue = queue;
    this.dispatchEvent(new Event("status"));
  }

  get isWaiting() {
    return this.#queue !== null;
  }

  /** Add a step. One that continues the last one's `gesture`, such as a slider's drag, replaces it. */
  add(step) {
    if (step.gesture && step.gesture === this.steps.at(-1)?.gesture) {
      this.steps.pop().effect?.(false);
    }
    this.undone = [];
    this.#move(step, this.steps);
  }

  undo() {
    this.inTurn(() => this.steps.length && this.#move(this.steps.pop(), this.undone));
  }

  redo() {
    this.inTurn(() => this.undone.length && this.#move(this.undone.pop(), this.steps));
  }

  #move(step, list) {
    list.push(step);
    this.lastLayer = step.layers[0];
    step.effect?.(list === this.steps);
    for (const name of step.layers) this[name].send();
    this.dispatchEvent(new CustomEvent("edit", { detail: step }));
    this.dispatchEvent(new Event("status"));
  }

  /** Wait for what is being sent, and tell whether the files have all the work. */
  async settled() {
    while (this.#queue) await this.#queue;
    return (await Promise.all(this.layers.map((layer) => layer.settled()))).every(Boolean);
  }

  check() {
    return Promise.all(this.layers.map((layer) => layer.check()));
  }
}
