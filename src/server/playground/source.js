// The source as the service reads it. Browsers cannot show TIFF or PDF, and only this picture shows a misreading.

import { thumbnail } from "./api.js";

/** @import { Query, Thumbnail } from "./api.js" */
/** @typedef {Thumbnail & {isPhotograph: boolean, looksBlack?: boolean}} Source */

/** @type {Source | undefined} */
let last;

/**
 * The whole source, pixel for pixel, in two tones or in the colours of its classes.
 * @param {Query} query with the parameters for reading
 * @param {AbortSignal} signal
 * @returns {Promise<Source>}
 */
export async function readSource({ file, parameters: reading, key }, signal) {
  const render = reading.mode === "classes" ? "colors" : "binary";
  const parameters = { ...reading, factor: "1", aspect: "pixels", method: "nearest", render };
  if (last?.query.file === file && JSON.stringify(last.query.parameters) === JSON.stringify(parameters)) return last;
  const answer = await thumbnail({ file, parameters, key }, signal);
  last = { ...answer, isPhotograph: answer.report.warnings.some(({ code }) => code === "photograph") };
  return last;
}

/**
 * Whether the file's values would look black, as 0 and 1 do. The service shows that by drawing it in two tones even
 * when it is asked for its own colours.
 * @param {Source} source
 * @param {AbortSignal} signal
 */
export async function looksBlack(source, signal) {
  const drawn = async (/** @type {string} */ render) => {
    const parameters = { ...source.query.parameters, factor: "8", render };
    return (await thumbnail({ ...source.query, parameters }, signal)).report.png;
  };
  source.looksBlack ??= (await drawn("natural")) === (await drawn("smooth"));
  return source.looksBlack;
}

/**
 * Whether a verdict would mean nothing to the owner, since a photograph in its own colours has no definite shapes.
 * @param {Source} source
 * @param {Thumbnail} ours
 */
export function isPlainPhotograph(source, ours) {
  return source.isPhotograph && ours.query.parameters.render === "natural";
}
