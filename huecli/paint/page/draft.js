// One picture in this tab: its two layers, and the strokes made on them, which share one history.

import { ask } from "./api.js";
import { Layer } from "./layer.js";
import { options } from "./options.js";
import { loadReferences } from "./references.js";

export class Draft extends EventTarget {
  strokes = []; // each names the `layers` that it is on
  undone = [];

  /** Load a picture, with its layers as they are on disk now. */
  static async open(index) {
    const about = await ask("POST", `pictures/${index}/drafts`, options);
    const draft = Object.assign(new Draft(), about, { index, path: `drafts/${about.id}` });
    draft.marks = new Layer(draft, "marks", "marks", about.marks);
    draft.retouch = new Layer(draft, "retouch", "retouching", about.retouch);
    draft.layers = [draft.marks, draft.retouch];
    draft.original = Object.assign(new Image(), { src: `pictures/${index}/original` });
    [draft.references] = await Promise.all([
      loadReferences(index, draft.sources),
      ...draft.layers.map((layer) => layer.load()),
      new Promise((loaded, failed) => {
        draft.original.onload = loaded;
        draft.original.onerror = () => failed(new Error("the picture could not be shown"));
      }),
    ]);
    return draft;
  }

  get isSaved() {
    return this.layers.every((layer) => layer.isSaved);
  }

  get isTouched() {
    return this.layers.some((layer) => layer.revision > 0);
  }

  get problem() {
    return this.marks.problem ?? this.retouch.problem;
  }

  get unsavedStrokes() {
    return this.strokes.filter((stroke) => this.layers.some((layer) => layer.lacks(stroke)));
  }

  add(stroke) {
    this.undone = [];
    this.#move(stroke, this.strokes);
  }

  undo() {
    if (this.strokes.length) this.#move(this.strokes.pop(), this.undone);
  }

  redo() {
    if (this.undone.length) this.#move(this.undone.pop(), this.strokes);
  }

  #move(stroke, list) {
    list.push(stroke);
    for (const name of stroke.layers) this[name].send();
    this.dispatchEvent(new CustomEvent("edit", { detail: stroke }));
  }

  /** Wait for what is being sent, and tell whether the files have all the strokes. */
  async settled() {
    return (await Promise.all(this.layers.map((layer) => layer.settled()))).every(Boolean);
  }

  check() {
    return Promise.all(this.layers.map((layer) => layer.check()));
  }
}
