// Reports in plain words.

import { make, term } from "./dom.js";

/** @import { Change, Parameters, RegionCounts, Report } from "./api.js" */

/** @type {(number: number, one: string, many?: string) => string} */
export const count = (number, one, many = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

/**
 * The length of a file, in the unit that people would use. A megabyte is 1024 kilobytes, as in the service's limits.
 * @param {number} bytes
 */
export function fileSize(bytes) {
  if (bytes < 1024) return count(bytes, "byte");
  const kilobytes = bytes / 1024;
  return kilobytes < 1024 ? `${Math.round(kilobytes)} KB` : `${Number((kilobytes / 1024).toFixed(1))} MB`;
}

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

  return ["warn", [...lead, "the thumbnail ", ...losses(report, report.by_size), "."]];
}

/**
 * What a thumbnail that is not exact does to the source, as the predicate of a sentence.
 * @param {Report} report
 * @param {{visible: RegionCounts, specks: RegionCounts}} bySize
 * @returns {(Node | string)[]}
 */
function losses({ source, class_count, change_count }, { visible, specks }) {
  const hasHoles = class_count === undefined && source.topology.holes > 0;
  const things = hasHoles ? "shapes and holes" : "shapes";
  const total = `${visible.count.toLocaleString("en")} visible ${things}`;
  const all = visible.count === 1 ? `the one visible ${hasHoles ? "shape or hole" : "shape"}` : `all ${total}`;
  const lost = visible.count - visible.kept;
  const lostSpecks = specks.count - specks.kept;
  const speckWords = term("speck", count(lostSpecks, "speck"));
  if (lost) {
    const part = visible.kept ? `${lost.toLocaleString("en")} of the ${total}` : all;
    return [`loses ${part}`, ...(lostSpecks ? [", and ", speckWords] : [])];
  }
  if (lostSpecks) return [visible.count ? `keeps ${all}, but loses ` : "loses ", speckWords];
  return [`keeps all of the source's ${things}, but makes ${count(change_count, "change")} to them`];
}

/**
 * The verdicts of all the methods as one sentence, with the class that colours it.
 * @param {string[]} exact the methods whose thumbnails are exact
 * @param {number} tried
 * @returns {[string, (Node | string)[]]}
 */
export function methodsVerdict(exact, tried) {
  if (!exact.length) return ["warn", [`None of the ${tried} methods is `, term("exact", "exact"), " at this size."]];
  const names = new Intl.ListFormat("en-GB").format(exact);
  const lead = `${exact.length} of the ${tried} methods ${exact.length === 1 ? "is" : "are"} `;
  return ["good", [lead, term("exact", "exact"), ` at this size: ${names}.`]];
}

/**
 * The verdict in a few words, for a caption.
 * @param {Report} report
 * @param {(Node | string)[]} more
 */
export function briefVerdict({ topology_preserved, by_size, lost_classes, class_count, change_count }, ...more) {
  const words = make("b", {}, topology_preserved ? "Exact" : "Not exact");
  const verdict = make("p", { className: topology_preserved ? "good" : "warn" }, words, ...more);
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

/** What each kind of change is called. @type {Record<string, string>} */
export const CHANGE_WORDS = { lost: "lost", merged: "joined", split: "split", created: "added" };

/** @param {Change} change */
export function changeName({ kind, region, class: label }) {
  const what = CHANGE_WORDS[kind] ?? kind;
  return `${region === "hole" ? "Hole" : "Shape"}${label === undefined ? "" : ` of class ${label}`} ${what}`;
}

/** @type {Record<string, (value: string) => string | undefined>} */
const ACTIONS = {
  kind: (value) => `Read as a ${value === "classes" ? "label map" : value}`,
  foreground: (value) => `Take the ${value === "alpha" ? "opaque" : value} pixels`,
  threshold: (value) => (value === "local" ? "Follow the uneven light" : `Cut at ${value}`),
  label: (value) => `Take only ${value}`,
  min_area: (value) => `Drop specks under ${value} pixels`,
  reach: (value) => `Let shapes move ${value} pixels`,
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
