// The service's refusals, reworded for someone in a browser. The service itself writes for programmers and operators.

import { count, fileSize, sentence } from "./words.js";

/** @import { Problem } from "./api.js" */

const FORMATS = "PNG, JPEG, GIF, WebP, HEIC, AVIF, BMP, ICO, PNM, TIFF, PDF and SVG";

/** @param {number} pixels */
const megapixels = (pixels) =>
  pixels < 1e6 ? count(pixels, "pixel") : count(Number((pixels / 1e6).toFixed(1)), "megapixel");

/** What it means to go beyond each limit, given the limit's value. @type {Record<string, (most: number) => string>} */
const LIMITS = {
  "limits.max_upload_bytes": (most) => `The file is too large. This service takes up to ${fileSize(most)}.`,
  "limits.max_pixels": (most) => `The image is too large. This service takes up to ${megapixels(most)}.`,
  "limits.max_picture_pixels": (most) => `The image is too large. This service takes up to ${megapixels(most)}.`,
  "limits.max_output_pixels": (most) => `That size is too large. This service makes up to ${megapixels(most)}.`,
  "limits.max_runs": () => "The image has more fine detail than this service checks. It can be read as a picture.",
  "limits.max_points": () => "The image has more outlines than this service traces. Choose another format.",
  "limits.max_drawing_bytes": () => "Reading the file takes more memory than this service allows.",
  "server.memory_bytes": () => "The image takes more memory than this service has.",
};

/** The refusals for which the service's own words add nothing that a visitor can use. @type {Record<string, string>} */
const BY_CODE = {
  unauthorized: "This service needs a valid API key.",
  time_limit: "The service ran out of time. A smaller image takes less.",
  overloaded: "The service is busy.",
  topology_lost: "No exact thumbnail was found.",
};

/**
 * Whether the same request may succeed a moment later.
 * @param {Problem} problem
 */
export const mayPass = ({ code }) =>
  ["unreachable", "failed", "overloaded", "interrupted", "upload_timeout", "time_limit"].includes(code);

/** @param {Problem} problem */
export function refusal(problem) {
  const detail = problem.message.replace(/^in `base`: /, "");
  return (detail === problem.message ? "" : "The base photo cannot be used. ") + reason(problem, detail);
}

/**
 * @param {Problem} problem
 * @param {string} detail the service's words: the cause and, after a semicolon, what a program should do about it
 */
function reason({ code, limit = "", parameter }, detail) {
  const [cause] = detail.split("; ");
  if (code in BY_CODE) return BY_CODE[code];
  if (limit in LIMITS) return LIMITS[limit](Number(/\d+$/.exec(detail)));
  if (parameter === "mode") return sentence(cause.replace(/^.*?, but /, "this cannot be read as a label map: "));
  if (code === "bad_parameter") return sentence(detail.replace(/^\w+: /, ""));
  const formats = code === "unsupported_format" && detail.includes("PNG, JPEG") ? ` The service reads ${FORMATS}.` : "";
  return sentence(cause.replace(/^the image is (?!\d)/, "this file is ")) + formats;
}
