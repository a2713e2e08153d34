// Messages and questions above the photograph. Each has a topic, and replaces the last on it.

import { $, element } from "./dom.js";

const MOMENT = 1500; // milliseconds that a remark stays
const PER_LETTER = 40; // and so many more for each of its letters

let remarkTimer;
const shown = new Map();
const dismissed = new Set();
const gist = (text) => text.replace(/\d+%/g, ""); // a share moves a little with every stroke

export function withdraw(topic) {
  shown.get(topic)?.remove();
  shown.delete(topic);
}

function show(topic, role, text, answers) {
  if (shown.get(topic)?.firstChild.textContent === text) return;
  withdraw(topic);
  const notice = element("div", { class: "notice", role }, element("span", {}, text));
  for (const [label, action] of Object.entries(answers)) {
    notice.appendChild(element("button", {}, label)).onclick = action;
  }
  shown.set(topic, notice);
  $("notices").append(notice);
}

/** Show a problem until it is withdrawn. `answers` maps buttons' labels to their actions. */
export const warn = (topic, text, answers = { Close: () => withdraw(topic) }) =>
  show(topic, "alert", text, answers);

/** Show news that needs no answer. */
export const tell = (topic, text) => show(topic, "status", text, { OK: () => withdraw(topic) });

/** Show a remark for a moment. */
export function flash(text) {
  show("remark", "status", text, {});
  clearTimeout(remarkTimer);
  remarkTimer = setTimeout(() => withdraw("remark"), MOMENT + PER_LETTER * text.length);
}

/** Show the notes that a command would print, except those that were read already.
 *  `offers` maps further buttons' labels to their actions. */
export function note(topic, notes, offers = {}) {
  const unread = notes.filter((text) => !dismissed.has(gist(text)));
  if (!unread.length) return withdraw(topic);
  const read = () => {
    unread.forEach((text) => dismissed.add(gist(text)));
    withdraw(topic);
  };
  show(topic, "status", unread.map((text) => `Note: ${text}.`).join(" "), { ...offers, OK: read });
}

export function withdrawAllBut(kept) {
  for (const topic of [...shown.keys()]) if (topic !== kept) withdraw(topic);
}
