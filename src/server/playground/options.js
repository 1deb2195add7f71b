// The options. They live in the page's URL, most of them under the names that the API gives them.

/** @import { Parameters } from "./api.js" */

/** The parameters that say how the file is read, in both modes and in each alone. */
const READING = {
  both: ["page", "connectivity", "min_area", "time_limit_ms"],
  binary: ["foreground", "threshold", "label", "prefilter"],
  classes: ["ignore"],
};
/** The renders of each mode. The first is the default. */
const RENDERS = { binary: ["natural", "smooth", "binary", "outline"], classes: ["colors", "binary", "outline"] };
const SIZING = ["width", "height", "fit", "trim"];
/** The parameters that only the methods `auto` and `ip` take. */
const TUNING = ["objective", "reach"];
const COLOURS = ["color", "background"];
/** The page's own options. */
const PAGE = ["tab", "against", "view"];
/** The options that describe one file, and would mislead on the next. */
export const OF_THE_FILE = [
  ...["sample", "changes", "mode", "render", "width", "height", "trim", "on_loss"],
  ...Object.values(READING).flat(),
  ...TUNING,
];
const KNOWN = [...OF_THE_FILE, ...SIZING, ...COLOURS, ...PAGE, "format"];
/** Setting the first of a pair takes back the second. The service refuses most of them together. */
const EXCLUSIONS = [
  ["label", "threshold"],
  ["label", "foreground"],
  ["threshold", "label"],
  ["foreground", "label"],
  ["width", "on_loss"],
  ["height", "on_loss"],
];
/** Browsers refuse to rewrite the URL as often as a slider moves. */
const URL_DELAY_MS = 150;

export class Options extends EventTarget {
  #values = new Map([...new URLSearchParams(location.search)].filter(([name, value]) => KNOWN.includes(name) && value));
  #timer = 0;
  /** A photograph to draw on. @type {File | undefined} */
  base;

  /** @param {string} name */
  get(name) {
    return this.#values.get(name) ?? "";
  }

  /** @param {File | undefined} base */
  setBase(base) {
    this.base = base;
    this.set({});
  }

  /**
   * Sets options, and tells the listeners for `change`. An empty value restores the default.
   * @param {Parameters} changes
   */
  set(changes) {
    for (const [name, other] of EXCLUSIONS) if (changes[name]) this.#values.delete(other);
    for (const [name, value] of Object.entries(changes)) {
      if (value) this.#values.set(name, value);
      else this.#values.delete(name);
    }
    clearTimeout(this.#timer);
    const url = `?${new URLSearchParams([...this.#values])}`;
    this.#timer = window.setTimeout(() => history.replaceState(null, "", url), URL_DELAY_MS);
    this.dispatchEvent(new CustomEvent("change", { detail: Object.keys(changes) }));
  }

  /** @param {Parameters} changes */
  accepts(changes) {
    return Object.keys(changes).every((name) => KNOWN.includes(name));
  }

  /** @param {string[]} names */
  #pick(names) {
    return Object.fromEntries([...this.#values].filter(([name]) => names.includes(name)));
  }

  get mode() {
    return this.get("mode") === "classes" ? "classes" : "binary";
  }

  /** @returns {Parameters} */
  get reading() {
    const given = this.#pick([...READING.both, ...READING[this.mode]]);
    return this.mode === "classes" ? { mode: "classes", ...given } : given;
  }

  /** The render that was chosen, or the nearest that goes with the other options. */
  get render() {
    const isLaidOrTraced = Boolean(this.base) || this.get("format") === "svg";
    const offered = RENDERS[this.mode].filter((render) => render !== "natural" || !isLaidOrTraced);
    return offered.find((render) => render === this.get("render")) ?? offered[0];
  }

  get takesColours() {
    return this.mode === "binary" && this.render !== "natural";
  }

  get tuning() {
    return this.#pick(this.mode === "binary" ? TUNING : []);
  }

  get colours() {
    return this.#pick(this.takesColours ? COLOURS : []);
  }

  get sizing() {
    return this.#pick(SIZING);
  }

  /** @returns {Parameters} */
  get look() {
    return { render: this.render, ...this.colours };
  }

  /** The parameters of our thumbnail. Outlines are traced from the source itself, so no method is tuned for them. */
  get all() {
    const method = this.get("format") === "svg" ? {} : { ...this.tuning, ...this.#pick(["on_loss"]) };
    return { ...this.sizing, ...this.look, ...this.reading, ...method, ...this.#pick(["format"]) };
  }
}
