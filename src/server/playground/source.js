// The source as the service reads it. Browsers cannot show TIFF or PDF, and only this picture shows a misreading.

import { info, picture } from "./api.js";

/** @import { Kind, Parameters, Query, Thumbnail } from "./api.js" */
/** @import { ThumbnailRequest } from "./request.js" */
/** @typedef {{width: number, height: number, pages: number, kind?: Kind}} Source */

/** A larger picture is shown with this longer side. */
const MAX_PICTURE_SIDE = 2048;

/**
 * Makes a call remember its last answer, which serves until the file or the parameters change.
 * @template Answer
 * @param {(query: Query, signal: AbortSignal) => Promise<Answer>} call
 * @returns {(query: Query, signal: AbortSignal) => Promise<Answer>}
 */
function remembering(call) {
  /** @type {{file: File, parameters: string, answer: Answer} | undefined} */
  let last;
  return async (query, signal) => {
    const parameters = JSON.stringify(query.parameters);
    if (last?.file !== query.file || last.parameters !== parameters) {
      last = { file: query.file, parameters, answer: await call(query, signal) };
    }
    return last.answer;
  };
}

const lastInfo = remembering(info);
const lastPicture = remembering(picture);

/**
 * The size and the pages of a file, and its kind unless the visitor has chosen that.
 * @param {Omit<Query, "parameters">} upload
 * @param {ThumbnailRequest} request
 * @param {AbortSignal} signal
 */
export function describeSource(upload, { reading: { page }, hasChosenKind }, signal) {
  const parameters = { ...(page && { page }), ...(!hasChosenKind && { include: "placeholder" }) };
  return lastInfo({ ...upload, parameters }, signal);
}

/**
 * The whole of a mask or a label map, pixel for pixel. Of a picture, it is the part that our thumbnail shows.
 * @param {ThumbnailRequest} request
 * @param {Thumbnail} ours
 * @param {AbortSignal} signal
 */
export function drawSource(request, { query: { file, key }, size }, signal) {
  /** @type {Parameters} */
  const parameters =
    request.kind === "picture"
      ? { ...request.sizing, ...largeBox(request, size), method: "area", render: "natural" }
      : { factor: "1", aspect: "pixels", method: "nearest", render: request.kind === "mask" ? "binary" : "colors" };
  return lastPicture({ file, key, parameters: { ...request.reading, ...parameters } }, signal);
}

/**
 * A box of the thumbnail's proportions that is about as large as the source.
 * @param {ThumbnailRequest} request
 * @param {number[]} size
 */
function largeBox({ source }, size) {
  const longer = Math.min(MAX_PICTURE_SIDE, Math.max(source?.width ?? 1, source?.height ?? 1));
  const [width, height] = size.map((side) => String(Math.ceil((side * longer) / Math.max(...size))));
  return { width, height };
}
