// Calls to the service, and the parts of its answers that the pages use.

/** @typedef {Record<string, string>} Parameters */
/** @typedef {{components: number, holes: number}} Topology */
/** @typedef {{kind: string, region: string, bbox: number[], area: number, class?: number | string}} Change */
/** @typedef {{code: string, detail: string, remedies?: string[]}} Advice */
/** @typedef {{count: number, kept: number, change_count: number}} RegionCounts */
/**
 * @typedef {object} SourceReport
 * @property {number} width
 * @property {number} height
 * @property {string} format
 * @property {number} pages
 * @property {string} [foreground]
 * @property {number | null} [threshold]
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
/** @typedef {{url: string, method?: string, files: Record<string, File>, key: string}} Call */
/** @typedef {{query: Query, report: Report, picture: Blob, preview?: Blob}} Thumbnail browsers can show the preview */

/** The formats that have a verdict of their own, and not that of the report's PNG. */
const JUDGED_APART = ["jpeg", "svg"];

/** Where each sample came from. @type {WeakMap<File, string>} */
const sampleUrls = new WeakMap();

/** A refusal by the service, or a failure to reach it. */
export class Problem extends Error {
  /** @param {Advice} body */
  constructor({ code, detail, remedies = [] }) {
    super(detail);
    this.code = code;
    this.remedies = remedies;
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
  const file = new File([await (await fetch(url)).blob()], `${name}.png`);
  sampleUrls.set(file, url);
  return file;
}

/**
 * Sends one file as the body, and several as a form.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
export async function send({ url, method = "POST", files, key }, signal) {
  const form = new FormData();
  for (const [name, file] of Object.entries(files)) form.append(name, file);
  const body = Object.keys(files).length > 1 ? form : files.image;
  try {
    const response = await fetch(url, { method, body, headers: key ? { "X-API-Key": key } : {}, signal });
    return { response, body: await response.blob() };
  } catch {
    signal?.throwIfAborted();
    throw new Problem({ code: "unreachable", detail: "the service could not be reached, or it ended the upload" });
  }
}

/**
 * Like `send`, but a refusal is thrown.
 * @param {Call} call
 * @param {AbortSignal} signal
 */
async function ask(call, signal) {
  const { response, body } = await send(call, signal);
  if (response.ok) return { response, body };
  const problem = body.type.includes("json") ? JSON.parse(await body.text()) : undefined;
  throw new Problem(problem?.detail ? problem : { code: "failed", detail: `the answer has status ${response.status}` });
}

/**
 * @param {Query} query
 * @returns {Call}
 */
export function thumbnailCall({ file, base, parameters, key }) {
  return { url: address("v1/thumbnail", parameters), files: { image: file, ...(base && { base }) }, key };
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
 * The very file that the query gives, and the report on it.
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Thumbnail>}
 */
export async function thumbnail(query, signal) {
  const { format } = query.parameters;
  const [reported, own] = await Promise.all([
    ask(thumbnailCall({ ...query, parameters: { ...query.parameters, format: "json" } }), signal),
    format ? ask(thumbnailCall(query), signal) : undefined,
  ]);
  /** @type {Report} */
  const report = JSON.parse(await reported.body.text());
  const bytes = Uint8Array.from(atob(report.png ?? report.tiff ?? ""), (byte) => byte.charCodeAt(0));
  const held = new Blob([bytes], { type: report.png ? "image/png" : "image/tiff" });
  if (own && JUDGED_APART.includes(format)) {
    const topology_preserved = own.response.headers.get("Topology-Preserved") === "true";
    Object.assign(report, { topology_preserved, changes: [], by_size: undefined, lost_classes: undefined });
  }
  const picture = own?.body ?? held;
  return { query, report, picture, preview: [picture, held].find(({ type }) => type !== "image/tiff") };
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
export function curlLine({ url, files, key }, output) {
  const quote = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const [entries, sample] = [Object.entries(files), sampleUrls.get(files.image)];
  const uploads = entries.map(([name, file]) => {
    const path = sampleUrls.has(file) ? "-" : `./${file.name}`;
    if (entries.length === 1) return `--data-binary ${quote(`@${path}`)}`;
    // In a form, curl would end a name that is not in quotes at a comma or a semicolon.
    return `-F ${quote(`${name}=@"${path.replace(/["\\]/g, "\\$&")}"`)}`;
  });
  const words = [key && '-H "X-API-Key: $API_KEY"', ...uploads, quote(url), output && `-o ${output}`].filter(Boolean);
  return `${sample ? `curl -fsS ${quote(sample)} | ` : ""}curl -fsS ${words.join(" ")}`;
}
