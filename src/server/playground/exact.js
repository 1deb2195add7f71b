// The search for a size at which the thumbnail is exact.

import { checkedThumbnail } from "./api.js";

/** @import { Parameters, Query } from "./api.js" */

/** @type {(a: number, b: number) => number} */
const commonDivisor = (a, b) => (b ? commonDivisor(b, a % b) : a);

/**
 * The options that give the size which was found.
 * @param {Query} query the thumbnail as it is now asked for
 * @param {boolean} mayShrink whether the search starts from the smallest box, and not from the present one
 * @param {AbortSignal} signal
 * @returns {Promise<Parameters>}
 */
export async function findExactSize(query, mayShrink, signal) {
  const parameters = { ...query.parameters, ...(mayShrink && smallestBox(query.parameters)), on_loss: "grow" };
  const [width, height] = (await checkedThumbnail({ ...query, parameters }, signal)).size;
  const needsBoth = Boolean(query.parameters.fit);
  return {
    width: needsBoth || width >= height ? String(width) : "",
    height: needsBoth || width < height ? String(height) : "",
    // The parameter stays, since without it a clean picture may be preferred to the exact one.
    on_loss: "grow",
  };
}

/**
 * A smaller box must give the picture the same proportions, which inside a box it always has.
 * @param {Parameters} parameters
 */
function smallestBox({ width, height, fit }) {
  if (!fit) return { width: "1", height: "1" };
  const divisor = commonDivisor(Number(width), Number(height));
  return { width: String(Number(width) / divisor), height: String(Number(height) / divisor) };
}
