// Finding and making elements. Text only ever goes in as text, so a file's name cannot be markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
export const setPressed = (button, pressed) => button.setAttribute("aria-pressed", pressed);

/** Make a button stay down on one click and come up on the next. */
export function toggle(button, changed = () => {}) {
  button.onclick = () => {
    setPressed(button, !isPressed(button));
    changed();
  };
}

/** Return one of the drawings in icons.svg. */
export function icon(name) {
  const drawing = $("undo").firstElementChild.cloneNode(true);
  drawing.firstElementChild.setAttribute("href", `icons.svg#${name}`);
  return drawing;
}
