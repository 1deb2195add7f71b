// The ordinary resizes that a thumbnail is compared with. Those of a mask or a label map are judged by the same check.

import { checkedThumbnail, compare, uncheckedThumbnail } from "./api.js";
import { drawSource } from "./source.js";

/** @import { Parameters, Report, Thumbnail } from "./api.js" */
/** @import { ThumbnailRequest } from "./request.js" */
/**
 * @typedef {object} Ordinary
 * @property {string} name
 * @property {Thumbnail} thumbnail
 * @property {number[]} [crop] the frame of our thumbnail in the pixels of this one, if this one lacks the padding
 * @property {boolean} [isCut] whether it has soft edges, and so is cut in two tones for its verdict
 * @property {() => Promise<Report>} [judge] absent for a picture
 */

/** With an ordinary method, a natural picture is a plain Lanczos resize. */
const LANCZOS = { render: "natural", method: "area" };

/**
 * An ordinary resize at the size of ours.
 * @param {string} against the method that the visitor chose, if any
 * @param {ThumbnailRequest} request
 * @param {Thumbnail} ours
 * @param {AbortSignal} signal
 * @returns {Promise<Ordinary>}
 */
export async function ordinary(against, request, ours, signal) {
  const shared = { ...request.reading, ...request.sizing, ...shownEncoding(request) };
  if (!ours.report) {
    const thumbnail = await uncheckedThumbnail({ ...ours.query, parameters: { ...shared, ...LANCZOS } }, signal);
    return { name: "Lanczos", thumbnail };
  }
  const { render, color, background } = request.look;
  const isPainted = request.kind === "classes" || request.base || color || background || render === "outline";
  if (!isPainted && against !== "area" && against !== "nearest") return lanczos(request, ours, ours.report, signal);
  const method = against === "nearest" ? "nearest" : "area";
  const parameters = { ...shared, ...(isPainted && request.look), method };
  const thumbnail = await checkedThumbnail({ ...ours.query, parameters }, signal);
  return {
    name: method === "nearest" ? "Nearest neighbour" : "Majority vote",
    thumbnail,
    judge: async () => thumbnail.report,
  };
}

/**
 * The encoding of ours if it is one of pixels that browsers show, so that the bytes can be compared.
 * @param {ThumbnailRequest} request
 * @returns {Parameters}
 */
function shownEncoding({ format, encoding, kind }) {
  // Under `auto`, the Lanczos resize of a mask would count as a picture, and be compressed with loss.
  return ["jpeg", "webp"].includes(format) || (format === "auto" && kind === "picture") ? encoding : {};
}

/**
 * The Lanczos resize of a mask as it was read, since the file's own values may look black.
 * @param {ThumbnailRequest} request
 * @param {Thumbnail} ours
 * @param {Report} report
 * @param {AbortSignal} signal
 * @returns {Promise<Ordinary>}
 */
async function lanczos(request, ours, { mapping, source }, signal) {
  const [left, top, width, height] = mapping.placed;
  const framing = { crop: mapping.crop.join(), fit: "fill" };
  const parameters = { ...LANCZOS, ...framing, width: `${width}`, height: `${height}`, ...shownEncoding(request) };
  const file = new File([await drawSource(request, ours, signal)], "source.png");
  const thumbnail = await uncheckedThumbnail({ file, parameters, key: ours.query.key }, signal);
  const cut = { other_foreground: source.foreground ?? "auto", other_threshold: "128" };
  const judge = () =>
    compare({ ...ours.query, parameters: { ...request.reading, ...framing, ...cut } }, thumbnail.picture, signal);
  return { name: "Lanczos", thumbnail, crop: [-left, -top, ...ours.size], isCut: true, judge };
}
