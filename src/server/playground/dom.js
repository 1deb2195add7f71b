// Finding and making elements. Strings always go in as text, never as markup.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} parent
 * @returns {T}
 */
export function find(selector, kind, parent = document) {
  const element = parent.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {() => void} act
 * @param {(Node | string)[]} children
 */
export function button(act, ...children) {
  return make("button", { type: "button", onclick: act }, ...children);
}

/**
 * A word that explains itself when pressed.
 * @param {"exact" | "overlap" | "speck" | "cut"} name
 * @param {string} text
 */
export function term(name, text) {
  const popoverTargetElement = find(`#term-${name}`, HTMLElement);
  return make("button", { type: "button", className: "term", popoverTargetElement }, text);
}

/**
 * Replaces what an element holds. If the keyboard was in there, it moves to `fallback`, not to the top of the page.
 * @param {HTMLElement} element
 * @param {(Node | string)[]} children
 */
export function refill(element, children, fallback = element) {
  const hadFocus = element.contains(document.activeElement);
  element.replaceChildren(...children);
  if (!hadFocus) return;
  fallback.tabIndex = -1;
  fallback.focus({ preventScroll: true });
}

/**
 * Shows a file in an image, and frees the one that it showed before.
 * @param {HTMLImageElement} image
 * @param {Blob} file
 */
export function display(image, file) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(file);
}

/**
 * A file as an image that is ready to be drawn.
 * @param {Blob} file
 */
export async function decoded(file) {
  const image = make("img", { src: URL.createObjectURL(file) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  return image;
}
