// Calls to the service, and the parts of its answers that the pages use.

/** @import { Source } from "./source.js" */
/** @typedef {Record<string, string>} Parameters */
/** @typedef {"mask" | "classes" | "picture"} Kind */
/** @typedef {{components: number, holes: number}} Topology */
/** @typedef {{kind: string, region: string, bbox: number[], area: number, class?: number | string}} Change */
/** @typedef {{code: string, detail: string, remedies?: string[]}} Advice */
/** @typedef {{count: number, kept: number, change_count: number}} RegionCounts */
/**
 * @typedef {object} SourceReport
 * @property {number} width
 * @property {number} height
 * @property {string} [foreground]
 * @property {Topology} topology
 */
/**
 * @typedef {object} Report
 * @property {SourceReport} source
 * @property {{width: number, height: number}} result
 * @property {{crop: number[], placed: number[], scale: number[], offset: number[]}} mapping
 * @property {boolean} topology_preserved
 * @property {number} change_count
 * @property {Change[]} changes
 * @property {{visible: RegionCounts, specks: RegionCounts}} [by_size] absent where the changes are not known
 * @property {{iou?: number, mean_iou?: number}} similarity
 * @property {{status: string}} [solver]
 * @property {number} [class_count]
 * @property {unknown[]} [lost_classes]
 * @property {Advice[]} warnings
 * @property {string} [png]
 * @property {string} [tiff]
 */
/** @typedef {{file: File, base?: File, parameters: Parameters, key: string}} Query */
/** @typedef {{url: string, method?: string, files: Record<string, File>, key: string, accept?: string}} Call */
/**
 * @typedef {object} Thumbnail
 * @property {Query} query
 * @property {Blob} picture the very file that the query gives
 * @property {Blob} [preview] the same picture as a file that browsers can show
 * @property {number[]} size
 * @property {Advice[]} warnings
 * @property {Report} [report] absent if the thumbnail was not checked
 */

/** The formats that every browser shows. `format=auto` chooses among them as it would for an `<img>`. */
const BROWSER_ACCEPT = "image/webp,*/*";
/** Without a report, a warning comes only as its code, and a picture can have only this one. */
const DRAWING_INCOMPLETE = {
  code: "drawing_incomplete",
  detail: "a part of this document, such as a font or a linked image, could not be drawn",
};

/** The samples that have been fetched, by their addresses. @type {Map<string, File>} */
const samples = new Map();

/** A refusal by the service, or a failure to reach it. */
export class Problem extends Error {
  /** @param {Advice & {parameter?: string, limit?: string}} body */
  constructor({ code, detail, remedies = [], parameter, limit }) {
    super(detail);
    this.code = code;
    this.remedies = remedies;
    this.parameter = parameter;
    this.limit = limit;
  }
}

/**
 * @param {string} path
 * @param {Parameters} parameters
 */
export const address = (path, parameters = {}) =>
  Object.assign(new URL(`./${path}`, document.baseURI), { search: new URLSearchParams(parameters) }).href;

/** @param {string} name */
export async function fetchSample(name) {
  const url = address(`assets/${name}.png`);
  const file =
    samples.get(url) ?? new File([(await ask({ url, method: "GET", files: {}, key: "" })).body], `${name}.png`);
  samples.set(url, file);
  return file;
}

/**
 * Sends one file as the body, and several as a form.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
export async function send({ url, method = "POST", files, key, accept }, signal) {
  const form = new FormData();
  for (const [name, file] of Object.entries(files)) form.append(name, file);
  const body = Object.keys(files).length > 1 ? form : files.image;
  const headers = { ...(key && { "X-API-Key": key }), ...(accept && { Accept: accept }) };
  try {
    const response = await fetch(url, { method, body, headers, signal });
    return { response, body: await response.blob() };
  } catch {
    signal?.throwIfAborted();
    throw new Problem({ code: "unreachable", detail: "the service could not be reached, or it ended the upload" });
  }
}

/**
 * Like `send`, but a refusal is thrown.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
async function ask(call, signal) {
  const { response, body } = await send(call, signal);
  if (response.ok) return { response, body };
  const problem = body.type.includes("json") ? JSON.parse(await body.text()) : undefined;
  if (problem?.detail) throw new Problem(problem);
  // A proxy in front of the service refuses in words of its own.
  if (response.status === 413)
    throw new Problem({ code: "too_large", detail: "the file is too large for this service" });
  throw new Problem({ code: "failed", detail: `the answer has status ${response.status}` });
}

/**
 * @param {Query} query
 * @returns {Call}
 */
export function thumbnailCall({ file, base, parameters, key }) {
  const accept = parameters.format === "auto" ? BROWSER_ACCEPT : undefined;
  return { url: address("v1/thumbnail", parameters), files: { image: file, ...(base && { base }) }, key, accept };
}

/**
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Source>}
 */
export async function info({ file, parameters, key }, signal) {
  const { body } = await ask({ url: address("v1/info", parameters), files: { image: file }, key }, signal);
  return JSON.parse(await body.text());
}

/**
 * The picture alone.
 * @param {Query} query
 * @param {AbortSignal} signal
 */
export async function picture(query, signal) {
  return (await ask(thumbnailCall(query), signal)).body;
}

/**
 * The same query for a lossless format.
 * @param {Query} query
 * @param {string} format
 * @returns {Query}
 */
function inFormat(query, format) {
  const others = Object.entries(query.parameters).filter(([name]) => name !== "quality");
  return { ...query, parameters: { ...Object.fromEntries(others), format } };
}

/**
 * The thumbnail of a picture. It has no report, since asking for one would have the service check it.
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Thumbnail>}
 */
export async function uncheckedThumbnail(query, signal) {
  const { response, body } = await ask(thumbnailCall(query), signal);
  const size = (response.headers.get("Image-Size") ?? "").split("x").map(Number);
  const warnings = response.headers.get("Image-Warnings")?.includes(DRAWING_INCOMPLETE.code)
    ? [DRAWING_INCOMPLETE]
    : [];
  const preview = body.type === "image/tiff" ? await picture(inFormat(query, "png"), signal) : body;
  return { query, picture: body, preview, size, warnings };
}

/**
 * The thumbnail of a mask or a label map, with its report.
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Thumbnail & {report: Report}>}
 */
export async function checkedThumbnail(query, signal) {
  const { format, quality } = query.parameters;
  const [reported, own] = await Promise.all([
    ask(thumbnailCall(inFormat(query, "json")), signal),
    format ? ask(thumbnailCall(query), signal) : undefined,
  ]);
  /** @type {Report} */
  const report = JSON.parse(await reported.body.text());
  const bytes = Uint8Array.from(atob(report.png ?? report.tiff ?? ""), (byte) => byte.charCodeAt(0));
  const held = new Blob([bytes], { type: report.png ? "image/png" : "image/tiff" });
  // A lossy or traced file has a verdict of its own, and not that of the report's PNG.
  if (own && (quality || format === "jpeg" || format === "svg")) {
    const topology_preserved = own.response.headers.get("Topology-Preserved") === "true";
    Object.assign(report, { topology_preserved, changes: [], by_size: undefined, lost_classes: undefined });
  }
  const picture = own?.body ?? held;
  const preview = [picture, held].find(({ type }) => type !== "image/tiff");
  return {
    query,
    picture,
    preview,
    size: [report.result.width, report.result.height],
    warnings: report.warnings,
    report,
  };
}

/**
 * @param {Query} query
 * @param {Blob} other
 * @param {AbortSignal} signal
 * @returns {Promise<Report>}
 */
export async function compare({ file, parameters, key }, other, signal) {
  const call = {
    url: address("v1/compare", parameters),
    files: { image: file, other: new File([other], "other") },
    key,
  };
  return JSON.parse(await (await ask(call, signal)).body.text());
}

/**
 * How the name of a file ends.
 * @param {Blob} file
 */
export const extension = ({ type }) => type.replace(/^\w+\/|\+xml$|\+|;.*/g, "").replace("jpeg", "jpg");

/**
 * The same call for a shell. It fetches a sample from the service, leaves the key to a variable, and saves no error.
 * @param {Call} call
 * @param {string} [output] the file to write, if not the terminal
 */
export function curlLine({ url, files, key, accept }, output) {
  const quote = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const entries = Object.entries(files);
  const sample = [...samples.keys()].find((url) => samples.get(url) === files.image);
  const uploads = entries.map(([name, file]) => {
    const path = sample && name === "image" ? "-" : `./${file.name}`;
    if (entries.length === 1) return `--data-binary ${quote(`@${path}`)}`;
    // In a form, curl would end a name that is not in quotes at a comma or a semicolon.
    return `-F ${quote(`${name}=@"${path.replace(/["\\]/g, "\\$&")}"`)}`;
  });
  const headers = [key && '-H "X-API-Key: $API_KEY"', accept && `-H ${quote(`Accept: ${accept}`)}`];
  const words = [...headers, ...uploads, quote(url), output && `-o ${output}`].filter(Boolean);
  return `${sample ? `curl -fsS ${quote(sample)} | ` : ""}curl -fsS ${words.join(" ")}`;
}
