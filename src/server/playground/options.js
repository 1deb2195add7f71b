// What the visitor has chosen: a file, a base and the options. The options live in the page's URL, most of them under
// the names that the API gives them.

import { PARAMETERS, ThumbnailRequest } from "./request.js";

/** @import { Parameters } from "./api.js" */
/** @import { Source } from "./source.js" */

/** These options say how the visitor likes to look at things. All others belong to the open file, and go with it. */
const OF_THE_VISITOR = ["tab", "view"];
/** A sample is known by its name, and the visitor's own file by its name and its length. */
const IDENTITY = ["sample", "file", "bytes"];
const KNOWN = [...OF_THE_VISITOR, ...IDENTITY, "against", "changes", "search", ...PARAMETERS];
/** Setting an option takes back those that are listed for it. */
const EXCLUSIONS = {
  label: ["threshold", "foreground"],
  threshold: ["label"],
  foreground: ["label"],
  width: ["on_loss"],
  height: ["on_loss"],
  kind: ["render", "on_loss"],
  format: ["quality"],
};
/** The page has one option, `kind`, where the API has these. @type {Record<string, string>} */
const KIND_OF = { "mode=binary": "mask", "mode=classes": "classes", "render=natural": "picture" };
/** Browsers refuse to rewrite the URL as often as a slider moves. */
const URL_DELAY_MS = 150;

/**
 * The options in a query string, such as that of a link or of a remedy.
 * @param {string} query
 * @returns {Parameters}
 */
export function parseOptions(query) {
  const entries = [...new URLSearchParams(query)].map(([name, value]) => {
    const kind = KIND_OF[`${name}=${value}`];
    return kind ? ["kind", kind] : [name, value];
  });
  return Object.fromEntries(entries.filter(([name, value]) => KNOWN.includes(name) && value));
}

export class Options extends EventTarget {
  #values = parseOptions(location.search);
  #timer = 0;
  /** The visitor's own file. The URL only names it, so it is absent after a reload. @type {File | undefined} */
  file;
  /** A photograph to draw on. It may be chosen before its mask, so it outlasts a file. @type {File | undefined} */
  base;
  /** What the service last said about the image. @type {Source | undefined} */
  source;

  /** @param {string} name */
  get(name) {
    return this.#values[name] ?? "";
  }

  /** The request that the options make at this moment. Later changes leave it as it is. */
  get request() {
    return new ThumbnailRequest({ ...this.#values }, this.source, this.base);
  }

  /**
   * Sets options, and tells the listeners for `change`. An empty value restores the default.
   * @param {Parameters} changes
   */
  set(changes) {
    const excluded = Object.entries(EXCLUSIONS).flatMap(([name, others]) => (name in changes ? others : []));
    // A search for an exact size lasts only until the next change.
    for (const name of [...excluded, "search"]) delete this.#values[name];
    this.#values = Object.fromEntries(Object.entries({ ...this.#values, ...changes }).filter(([, value]) => value));
    clearTimeout(this.#timer);
    const url = `?${new URLSearchParams(this.#values)}`;
    this.#timer = window.setTimeout(() => history.replaceState(null, "", url), URL_DELAY_MS);
    this.dispatchEvent(new CustomEvent("change", { detail: Object.keys(changes) }));
  }

  /** @param {File | undefined} base */
  setBase(base) {
    this.base = base;
    this.set({});
  }

  /**
   * Opens the visitor's own file. The options stay only if they were set for this same file.
   * @param {File} file
   */
  openFile(file) {
    const isSame = this.get("file") === file.name && this.get("bytes") === String(file.size);
    this.file = file;
    this.#restart(isSame ? this.#values : { file: file.name, bytes: String(file.size) });
  }

  /** @param {Parameters} values the name of the sample, and the options that show it best */
  openSample(values) {
    this.file = this.base = undefined;
    this.#restart(values);
  }

  /**
   * Replaces all the options that belong to the file, and tells the listeners for `open`.
   * @param {Parameters} values
   */
  #restart(values) {
    this.#values = Object.fromEntries(OF_THE_VISITOR.map((name) => [name, this.get(name)]));
    this.dispatchEvent(new Event("open"));
    this.set(values);
  }
}
