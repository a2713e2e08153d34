// Keeps one file, of marks, retouching or regions, in step with a draft's history.
// Every change is sent to the server at once. Nothing is dropped because sending failed.

import { CONFLICT, ask, bitmap, request } from "./api.js";
import { afterColor } from "./live.js";
import { withNamedColor } from "./names.js";

const COLOR_FIRST = 400; // milliseconds for which writing regions waits, so as not to delay their color

class Layer {
  problem = null; // the Refusal that keeps it from being saved
  revision = 0;
  savedSteps = []; // as of #savedRevision
  sending = Promise.resolve();
  #savedRevision = 0;

  /** `about` has the `file`, and what that held when it was opened. */
  constructor(draft, name, noun, about) {
    Object.assign(this, { draft, name, noun, path: `${draft.path}/${name}` }, about);
  }

  get steps() {
    return this.draft.steps.filter(({ layers }) => layers.includes(this.name));
  }

  get isSaved() {
    return this.#savedRevision === this.revision;
  }

  /** Send the present `content`. The answer may have news for this layer's fields. */
  async put(replace) {
    const { revision, steps } = this;
    try {
      const news = await ask("PUT", this.path, { ...this.draft.options, ...this.content, revision, replace });
      if (revision > this.#savedRevision) {
        this.#savedRevision = revision;
        Object.assign(this, { savedSteps: steps }, news);
      }
      if (revision === this.revision) this.report(null);
    } catch (problem) {
      if (revision === this.revision) this.report(problem);
    }
  }

  /** Have the file written; with `replace`, even if someone else has changed it. */
  send(replace = false) {
    this.revision++;
    this.sending = this.put(replace);
    this.report(this.problem);
  }

  /** Wait for what is being sent, and tell whether the file has all the work. */
  async settled() {
    for (let sending; sending !== this.sending; ) await (sending = this.sending);
    return this.isSaved && !this.problem;
  }

  /** See that the server runs and the file is as it was left, and try a failed save again. */
  async check() {
    const revision = this.revision;
    if (!this.isSaved) {
      if (this.problem && this.problem.status !== CONFLICT) this.send();
      return;
    }
    const problem = await request("GET", this.path).then(() => null, (refusal) => refusal);
    if (revision === this.revision) this.report(problem);
  }

  report(problem) {
    this.problem = problem;
    this.draft.dispatchEvent(new Event("status"));
  }
}

/** The marks or the retouching. It has the file's `colors`, and whether that was `painted`. */
export class StrokeLayer extends Layer {
  base = null; // a picture of what the file had

  async load() {
    if (this.painted) this.base = await this.picture([]);
  }

  /** Have the server draw the layer with these strokes. */
  picture(strokes) {
    return bitmap("POST", `${this.path}/image`, { strokes });
  }

  get strokes() {
    return this.steps;
  }

  get content() {
    return { strokes: this.strokes };
  }

  get isEmpty() {
    return !this.painted && !this.strokes.length;
  }

  lacks(step) {
    return step.layers.includes(this.name) && !this.savedSteps.includes(step);
  }
}

/** The regions, from the bottom up. Those that the file had are `found`.
 *
 *  A region has a `key`, a `name`, a `color`, and may be `hidden`. Its mask is the server's: the
 *  one with the number `stored`, or none, then its `edits` in order, and then its `grow` and `feather`. */
export class RegionLayer extends Layer {
  isRefining = false;
  #writing = Promise.resolve();
  #refining = null;

  get list() {
    return (this.steps.at(-1)?.regions ?? this.found).map(withNamedColor);
  }

  get content() {
    return { regions: this.list };
  }

  /** A file of regions takes a while, so only the newest of the changes that pile up is sent. */
  send(replace = false) {
    const revision = ++this.revision;
    const colored = () => Promise.race([afterColor(), new Promise((go) => setTimeout(go, COLOR_FIRST))]);
    this.#writing = this.#writing.then(colored).then(() => (replace || revision === this.revision) && this.put(replace));
    this.sending = this.#writing.then(() => this.#refine());
    this.report(this.problem);
  }

  /** Masks are made quickly at first. Have them made finely, and then saved and shown again. */
  #refine() {
    this.#refining ??= this.#refineOne().finally(() => (this.#refining = null));
    return this.#refining;
  }

  async #refineOne() {
    if (!this.isCoarse) return;
    this.isRefining = true;
    this.report(this.problem);
    const body = { ...this.draft.options, ...this.content };
    const isDone = await ask("POST", `${this.path}/refinement`, body).catch(() => null);
    this.isRefining = false;
    if (!isDone) return this.report(this.problem); // the quick masks stay
    this.isCoarse = false; // until the answer to this sending says otherwise
    this.draft.refinements++;
    this.draft.dispatchEvent(new Event("refined"));
    this.send();
  }
}
