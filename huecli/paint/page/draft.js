// One picture's marks in this tab: those that the file had, and the strokes made since.
// Every change is sent to the server at once. Nothing is dropped because sending failed.

import { CONFLICT, ask, bitmap, request } from "./api.js";
import { loadReferences } from "./references.js";

export class Draft extends EventTarget {
  strokes = [];
  undone = [];
  problem = null; // the Refusal that keeps the marks from being saved
  #saved = []; // the strokes as of #savedRevision
  #revision = 0;
  #savedRevision = 0;
  #sending = Promise.resolve();

  /** Load a picture, with its marks as they are on disk now. */
  static async open(index) {
    const draft = Object.assign(new Draft(), { index }, await ask("POST", `pictures/${index}/drafts`));
    draft.path = `drafts/${draft.id}`;
    draft.original = Object.assign(new Image(), { src: `pictures/${index}/original` });
    [draft.base, draft.references] = await Promise.all([
      draft.marked ? bitmap(`${draft.path}/base`) : null,
      loadReferences(index, draft.sources),
      new Promise((loaded, failed) => {
        draft.original.onload = loaded;
        draft.original.onerror = () => failed(new Error("the picture could not be shown"));
      }),
    ]);
    return draft;
  }

  get isSaved() {
    return this.#savedRevision === this.#revision;
  }

  get isTouched() {
    return this.#revision > 0;
  }

  get unsavedStrokes() {
    return this.strokes.filter((stroke) => !this.#saved.includes(stroke));
  }

  add(stroke) {
    this.undone = [];
    this.strokes.push(stroke);
    this.#edited();
  }

  undo() {
    if (!this.strokes.length) return;
    this.undone.push(this.strokes.pop());
    this.#edited();
  }

  redo() {
    if (!this.undone.length) return;
    this.strokes.push(this.undone.pop());
    this.#edited();
  }

  #edited() {
    this.dispatchEvent(new Event("edit"));
    this.send();
  }

  /** Have the marks written; with `replace`, even over a file that someone else changed. */
  send(replace = false) {
    const [revision, strokes] = [++this.#revision, [...this.strokes]];
    const settle = (problem) => {
      if (!problem && revision > this.#savedRevision) [this.#savedRevision, this.#saved] = [revision, strokes];
      if (revision === this.#revision) this.#report(problem);
    };
    this.#sending = request("PUT", `${this.path}/marks`, { revision, strokes, replace }).then(() => settle(null), settle);
    this.#report(this.problem);
  }

  /** Wait for what is being sent, and tell whether the file has all the strokes. */
  async settled() {
    for (let sending; sending !== this.#sending; ) await (sending = this.#sending);
    return this.isSaved && !this.problem;
  }

  /** See that the server runs and the file is as it was left, and try a failed save again. */
  async check() {
    const revision = this.#revision;
    if (!this.isSaved) {
      if (this.problem && this.problem.status !== CONFLICT) this.send();
      return this.#sending;
    }
    const problem = await request("GET", this.path).then(() => null, (refusal) => refusal);
    if (revision === this.#revision) this.#report(problem);
  }

  #report(problem) {
    this.problem = problem;
    this.dispatchEvent(new Event("status"));
  }
}
