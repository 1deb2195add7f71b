// The options. They live in the page's URL, most of them under the names that the API gives them.

/** @import { Parameters } from "./api.js" */

/** The parameters that say how the file is read, in both modes and in each alone. */
const READING = {
  both: ["page", "connectivity", "min_area", "trim"],
  binary: ["foreground", "threshold", "label", "prefilter"],
  classes: ["ignore"],
};
/** The parameters that only the methods `auto` and `ip` take. */
const TUNING = ["objective", "reach"];
const COLOURS = ["color", "background"];
/** The page's own options. */
const PAGE = ["sample", "size", "tab", "against", "view", "changes", "render", "paint"];
/** The options that describe one file, and would mislead on the next. */
export const OF_THE_FILE = ["mode", ...Object.values(READING).flat(), ...TUNING];
const KNOWN = [...OF_THE_FILE, ...COLOURS, ...PAGE, "time_limit_ms"];
/** Setting the first of a pair takes back the second, since the service refuses the two together. */
const EXCLUSIONS = [
  ["label", "threshold"],
  ["label", "foreground"],
  ["threshold", "label"],
  ["foreground", "label"],
];
/** Browsers refuse to rewrite the URL as often as a slider moves. */
const URL_DELAY_MS = 150;

export class Options extends EventTarget {
  #values = new Map([...new URLSearchParams(location.search)].filter(([name, value]) => KNOWN.includes(name) && value));
  #timer = 0;

  /** @param {string} name */
  get(name) {
    return this.#values.get(name) ?? "";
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
    const given = this.#pick([...READING.both, ...READING[this.mode], "time_limit_ms"]);
    return this.mode === "classes" ? { mode: "classes", ...given } : given;
  }

  get tuning() {
    return this.#pick(this.mode === "binary" ? TUNING : []);
  }

  get colours() {
    return this.#pick(this.mode === "binary" ? COLOURS : []);
  }

  get sizing() {
    return { width: this.get("size"), height: this.get("size") };
  }

  /** @returns {Parameters} */
  get look() {
    if (this.mode === "classes") return this.get("paint") === "values" ? {} : { render: "colors" };
    return this.get("render") === "binary" ? this.colours : { render: "smooth", ...this.colours };
  }
}
