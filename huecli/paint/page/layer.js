// Keeps one layer's file, the marks or the retouching, in step with a draft's strokes.
// Every change is sent to the server at once. Nothing is dropped because sending failed.

import { CONFLICT, ask, bitmap, request } from "./api.js";

export class Layer {
  base = null; // a picture of what the file had
  problem = null; // the Refusal that keeps it from being saved
  revision = 0;
  #draft;
  #saved = []; // the strokes as of #savedRevision
  #savedRevision = 0;
  #sending = Promise.resolve();

  /** `about` has the `file`, whether that was `painted`, and its `colors`. */
  constructor(draft, name, noun, about) {
    Object.assign(this, { name, noun, path: `${draft.path}/${name}` }, about);
    this.#draft = draft;
  }

  async load() {
    if (this.painted) this.base = await this.picture([]);
  }

  /** Have the server draw the layer with these strokes. */
  picture(strokes) {
    return bitmap("POST", `${this.path}/image`, { strokes });
  }

  get strokes() {
    return this.#draft.strokes.filter(({ layers }) => layers.includes(this.name));
  }

  get isEmpty() {
    return !this.painted && !this.strokes.length;
  }

  get isSaved() {
    return this.#savedRevision === this.revision;
  }

  lacks(stroke) {
    return stroke.layers.includes(this.name) && !this.#saved.includes(stroke);
  }

  /** Have the file written; with `replace`, even if someone else has changed it. */
  send(replace = false) {
    const [revision, strokes] = [++this.revision, this.strokes];
    const settle = (problem) => revision === this.revision && this.#report(problem);
    const saved = ({ colors }) => {
      if (revision > this.#savedRevision) [this.#savedRevision, this.#saved, this.colors] = [revision, strokes, colors];
      settle(null);
    };
    this.#sending = ask("PUT", this.path, { revision, strokes, replace }).then(saved, settle);
    this.#report(this.problem);
  }

  /** Wait for what is being sent, and tell whether the file has all the strokes. */
  async settled() {
    for (let sending; sending !== this.#sending; ) await (sending = this.#sending);
    return this.isSaved && !this.problem;
  }

  /** See that the server runs and the file is as it was left, and try a failed save again. */
  async check() {
    const revision = this.revision;
    if (!this.isSaved) {
      if (this.problem && this.problem.status !== CONFLICT) this.send();
      return this.#sending;
    }
    const problem = await request("GET", this.path).then(() => null, (refusal) => refusal);
    if (revision === this.revision) this.#report(problem);
  }

  #report(problem) {
    this.problem = problem;
    this.#draft.dispatchEvent(new Event("status"));
  }
}
