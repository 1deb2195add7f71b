// The ordinary resizes that a thumbnail is compared with, each judged by the same check.

import { compare, picture, thumbnail } from "./api.js";
import { looksBlack } from "./source.js";

/** @import { Report, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */
/**
 * @typedef {object} Ordinary
 * @property {string} name
 * @property {Blob} picture
 * @property {boolean} isLanczos such a picture has soft edges, and lacks the padding of ours
 * @property {() => Promise<Report>} [judge] absent where the picture has no definite shapes
 */

/** With an ordinary method, a natural picture is a plain Lanczos resize. */
const LANCZOS = { render: "natural", method: "area" };

/**
 * The ordinary resize that the options choose, at the size of ours.
 * @param {Options} options
 * @param {Source} source
 * @param {Thumbnail} ours
 * @param {AbortSignal} signal
 * @returns {Promise<Ordinary>}
 */
export async function ordinary(options, source, ours, signal) {
  const [against, { render, color, background }] = [options.get("against"), options.look];
  const isPainted = options.mode === "classes" || options.base || color || background || render === "outline";
  if (!isPainted && against !== "area" && against !== "nearest") return lanczos(options, source, ours, signal);
  const method = against === "nearest" ? "nearest" : "area";
  const parameters = { ...options.reading, ...options.sizing, ...(isPainted && options.look), method };
  const { picture, report } = await thumbnail(
    { ...ours.query, parameters: { ...parameters, ...formatOf(ours) } },
    signal,
  );
  const name = method === "nearest" ? "Nearest neighbour" : "Majority vote";
  return { name, picture, isLanczos: false, judge: async () => report };
}

/**
 * The format of ours if it is one of pixels that browsers show, so that the bytes can be compared.
 * @param {Thumbnail} ours
 * @returns {{format?: string}}
 */
function formatOf({ query: { parameters } }) {
  return ["jpeg", "webp"].includes(parameters.format) ? { format: parameters.format } : {};
}

/**
 * @param {Options} options
 * @param {Source} source
 * @param {Thumbnail} ours
 * @param {AbortSignal} signal
 * @returns {Promise<Ordinary>}
 */
async function lanczos(options, source, ours, signal) {
  const isOfFile = options.render === "natural" && !(await looksBlack(source, signal));
  const [{ crop, placed }, { foreground = "auto", threshold }] = [ours.report.mapping, ours.report.source];
  const framing = { crop: crop.join(), fit: "fill" };
  const page = (isOfFile && options.get("page")) || "1";
  const parameters = { ...LANCZOS, ...framing, width: `${placed[2]}`, height: `${placed[3]}`, page, ...formatOf(ours) };
  const file = isOfFile ? ours.query.file : new File([source.picture], "source.png");
  const resized = await picture({ file, parameters, key: ours.query.key }, signal);

  // The report gives a threshold at the source's depth, and a thumbnail has 8 bits.
  const level = isOfFile && threshold ? Math.round(threshold > 255 ? threshold / 257 : threshold) : 128;
  const cut = { other_foreground: foreground, other_threshold: String(level) };
  const judge = () =>
    compare({ ...ours.query, parameters: { ...options.reading, ...framing, ...cut } }, resized, signal);
  const hasShapes = !isOfFile || threshold !== null;
  return { name: "Lanczos", picture: resized, isLanczos: true, judge: hasShapes ? judge : undefined };
}
