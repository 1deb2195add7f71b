// The source as the service reads it. Browsers cannot show TIFF or PNM, and only this picture shows a misreading.

import { thumbnail } from "./api.js";
import { readMask } from "./lanczos.js";

/** @import { Query, Thumbnail } from "./api.js" */
/** @import { Mask } from "./lanczos.js" */
/** @typedef {Thumbnail & {image: ImageBitmap, mask?: Mask, crop: number[]}} Source a label map has no mask */

/** @type {Source | undefined} */
let last;

/**
 * @param {Query} query with the parameters for reading
 * @param {AbortSignal} signal
 * @returns {Promise<Source>}
 */
export async function readSource(query, signal) {
  const isLabelMap = query.parameters.mode === "classes";
  const parameters = { ...query.parameters, factor: "1", method: "nearest", render: isLabelMap ? "colors" : "binary" };
  if (last?.query.file === query.file && JSON.stringify(last.query.parameters) === JSON.stringify(parameters)) {
    return last;
  }
  const answer = await thumbnail({ ...query, parameters }, signal);
  const { source, mapping } = answer.report;
  const image = await createImageBitmap(answer.picture);
  signal.throwIfAborted();
  const mask = isLabelMap ? undefined : readMask(image, source.foreground);
  last = { ...answer, image, mask, crop: mapping?.crop ?? [0, 0, source.width, source.height] };
  return last;
}
