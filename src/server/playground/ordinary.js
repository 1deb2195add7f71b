// The ordinary resizes that a thumbnail is compared with, each judged by the same check.

import { compare, thumbnail } from "./api.js";
import { parseColour, ramp } from "./colours.js";
import { lanczos } from "./lanczos.js";
import { encodePng } from "./png.js";

/** @import { Report, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */
/**
 * @typedef {object} Ordinary
 * @property {string} name
 * @property {Blob} picture
 * @property {boolean} isGray
 * @property {number[]} crop the box that the picture shows, in the coordinates of the report's changes
 * @property {() => Promise<Report>} judge
 */

const WHITE_ON_BLACK = ramp([
  [0, 0, 0, 255],
  [255, 255, 255, 255],
]);

/**
 * The ordinary resize that the options choose, at the size of ours and in its colours.
 * @param {Options} options
 * @param {Source} source
 * @param {Thumbnail} ours
 * @param {AbortSignal} signal
 * @returns {Promise<Ordinary>}
 */
export async function ordinary(options, source, ours, signal) {
  const [{ mask }, against] = [source, options.get("against")];
  if (!mask || against === "area" || against === "nearest") {
    const method = against === "nearest" ? "nearest" : "area";
    const parameters = { ...options.reading, ...options.sizing, ...(mask ? options.colours : options.look), method };
    const { picture, report } = await thumbnail({ ...ours.query, parameters }, signal);
    const name = method === "nearest" ? "Nearest neighbour" : "Majority vote";
    return { name, picture, isGray: false, crop: source.crop, judge: async () => report };
  }

  const { width, height } = ours.report.result;
  const levels = lanczos(mask, width, height);
  const { background, color } = ours.query.parameters;
  const palette = ramp([parseColour(background) ?? mask.colours[0], parseColour(color) ?? mask.colours[1]]);
  const judge = async () => {
    const parameters = {
      foreground: source.report.source.foreground ?? "auto",
      connectivity: ours.query.parameters.connectivity ?? "8",
      other_foreground: "light",
      other_threshold: "128",
    };
    const query = { file: new File([source.picture], "source.png"), parameters, key: ours.query.key };
    return compare(query, await encodePng(levels, width, WHITE_ON_BLACK), signal);
  };
  const picture = await encodePng(levels, width, palette);
  return {
    name: "Lanczos",
    picture,
    isGray: true,
    crop: [0, 0, mask.width, mask.rows.length],
    judge,
  };
}
