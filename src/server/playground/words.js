// Reports and refusals in plain words.

import { make, term } from "./dom.js";

/** @import { Change, Parameters, RegionCounts, Report } from "./api.js" */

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

/** @param {Report} report */
function contents({ source: { topology }, class_count }) {
  const shapes = count(topology.components, "shape");
  if (class_count !== undefined) return `${shapes} in ${count(class_count, "class", "classes")}`;
  return topology.holes ? `${shapes} and ${count(topology.holes, "hole")}` : shapes;
}

/** @param {RegionCounts} counts */
const share = ({ kept, count }) => `${kept.toLocaleString("en")} of ${count.toLocaleString("en")}`;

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
  const lead = [term("exact", "Not exact"), ": "];
  if (!report.by_size) return ["warn", [...lead, `this file does not keep all of the source's ${contents(report)}.`]];

  const { visible, specks } = report.by_size;
  const things = report.class_count === undefined && report.source.topology.holes ? "shapes and holes" : "shapes";
  const [lost, lostSpecks] = [visible, specks].map(({ count, kept }) => count - kept);
  const whole =
    visible.count === 1 ? "the one visible shape" : `all ${visible.count.toLocaleString("en")} visible ${things}`;
  const kept = `it keeps ${lost ? `${share(visible)} visible ${things}` : visible.count ? whole : "what it can"}, but `;
  if (!lost && !lostSpecks) return ["warn", [...lead, kept, `makes ${count(report.change_count, "change")} to them.`]];
  const others = lost ? `the other ${lost.toLocaleString("en")}${lostSpecks ? ", or for " : ""}` : "";
  const dust = lostSpecks ? [term("speck", count(lostSpecks, "speck"))] : [];
  return ["warn", [...lead, kept, `has too little room for ${others}`, ...dust, "."]];
}

/**
 * The verdict in a few words, for a caption.
 * @param {Report} report
 * @param {(Node | string)[]} more
 */
export function briefVerdict({ topology_preserved, by_size, lost_classes, class_count, change_count }, ...more) {
  const [className, words] = topology_preserved ? ["good", "Exact"] : ["warn", "Not exact"];
  const verdict = make("p", { className }, make("b", {}, words), ...more);
  if (topology_preserved || !by_size) return verdict;
  const { visible, specks } = by_size;
  // In a label map, the other changes may also be to holes.
  const pieces = change_count - (visible.count - visible.kept) - (specks.count - specks.kept);
  const facts = [
    `Visible regions kept: ${share(visible)}`,
    specks.count && `Specks kept: ${share(specks)}`,
    class_count === undefined && pieces && `Stray pieces: ${pieces.toLocaleString("en")}`,
    lost_classes?.length && `Classes lost: ${lost_classes.length.toLocaleString("en")}`,
  ];
  verdict.append(...facts.flatMap((fact) => (fact ? [make("small", { className: "line" }, fact)] : [])));
  return verdict;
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
  render: (value) => (value === "natural" ? "Keep its own colours" : undefined),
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
