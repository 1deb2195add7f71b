// Reports and refusals in plain words.

import { make, term } from "./dom.js";

/** @import { Change, Parameters, Report } from "./api.js" */

/** @type {(number: number, one: string, many?: string) => string} */
export const count = (number, one, many = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

/** A message of the service as a sentence, without the advice that the buttons beside it give. */
export function sentence(/** @type {string} */ detail, hasButtons = false) {
  const text = hasButtons ? detail.replace(/; (try|set) .*/s, "") : detail;
  // A parameter keeps its spelling even at the start of a sentence.
  return `${/^\w*[=_]/.test(text) ? text : text.replace(/^./, (first) => first.toUpperCase())}.`.replace(
    /([.?])\.$/,
    "$1",
  );
}

/** A sentence with its first mention of a cell explained. */
export function explained(/** @type {string} */ text) {
  const [, before, word, after] = text.match(/^(.*?)\b(cells?)\b(.*)$/s) ?? [];
  return word ? [before, term("cell", word), after] : [text];
}

/** @param {Report} report */
function contents({ source: { topology }, class_count }) {
  const shapes = count(topology.components, "shape");
  if (class_count !== undefined) return `${shapes} in ${count(class_count, "class", "classes")}`;
  return topology.holes ? `${shapes} and ${count(topology.holes, "hole")}` : shapes;
}

/**
 * The verdict as one sentence, with the class that colours it.
 * @param {Report} report
 * @returns {[string, (Node | string)[]]}
 */
export function verdict(report) {
  if (!report.source.topology.components)
    return ["warn", [make("b", {}, "Blank:"), " no shape was found in the image."]];
  if (report.topology_preserved) {
    return ["good", [term("exact", "Exact"), `: the thumbnail keeps the source's ${contents(report)}.`]];
  }
  const changes = count(report.change_count, "change");
  return ["warn", [term("exact", "Not exact"), `: this size makes ${changes} to the source's ${contents(report)}.`]];
}

/**
 * The verdict in a few words, for a caption.
 * @param {Report} report
 * @param {(Node | string)[]} more
 */
export function briefVerdict(report, ...more) {
  const lost = report.lost_classes?.length;
  const changes = count(report.change_count, "change") + (lost ? `, ${count(lost, "class", "classes")} lost` : "");
  const [className, text] = report.topology_preserved ? ["good", "Exact"] : ["warn", changes];
  return make("p", { className }, make("b", {}, text), ...more);
}

/** @param {Report} report */
export function overlap({ similarity }) {
  return [`${(100 * (similarity.iou ?? similarity.mean_iou ?? 0)).toFixed(1)}% `, term("overlap", "overlap")];
}

/** @param {Change} change */
export function changeName({ kind, region, class: label }) {
  const what = { lost: "lost", merged: "joined", split: "split", created: "added" }[kind] ?? kind;
  return `${region === "hole" ? "Hole" : "Shape"}${label === undefined ? "" : ` of class ${label}`} ${what}`;
}

/** @type {Record<string, (value: string) => string | undefined>} */
const ACTIONS = {
  mode: (value) => (value === "classes" ? "Read as a label map" : "Read as two tones"),
  foreground: (value) => `Take the ${value === "alpha" ? "opaque" : value} pixels`,
  threshold: (value) => (value === "local" ? "Follow the uneven light" : `Cut at ${value}`),
  label: (value) => `Take only ${value}`,
  min_area: (value) => `Drop specks under ${value} pixels`,
  reach: (value) => `Let shapes move ${value} pixels`,
  objective: (value) => ({ strokes: "Favour thin strokes", balanced: "Keep thin parts" })[value],
  on_loss: (value) => (value === "grow" ? "Grow until exact" : undefined),
};

/**
 * What a button that sets these parameters says.
 * @param {Parameters} remedy
 */
export function action(remedy) {
  const say = (/** @type {string[]} */ [name, value]) => ACTIONS[name]?.(value) ?? `Set ${name}=${value}`;
  return Object.entries(remedy).map(say).join("; ");
}
