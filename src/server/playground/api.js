// Calls to the service, and the parts of its answers that the page uses.

/** @typedef {Record<string, string>} Parameters */
/** @typedef {{components: number, holes: number}} Topology */
/** @typedef {{kind: string, region: string, bbox: number[], area: number, class?: number | string}} Change */
/** @typedef {{code: string, detail: string, remedies?: string[]}} Advice */
/**
 * @typedef {object} Report
 * @property {{width: number, height: number, foreground?: string, pixel_aspect?: number, topology: Topology}} source
 * @property {{width: number, height: number}} result
 * @property {{crop: number[]}} [mapping]
 * @property {boolean} topology_preserved
 * @property {number} change_count
 * @property {Change[]} changes
 * @property {{iou?: number, mean_iou?: number}} similarity
 * @property {{status: string}} [solver]
 * @property {number} [class_count]
 * @property {unknown[]} [lost_classes]
 * @property {Advice[]} [warnings]
 * @property {Advice[]} [suggestions]
 * @property {string} [png]
 * @property {string} [tiff]
 */
/** @typedef {{file: File, parameters: Parameters, key: string}} Query */
/** @typedef {{query: Query, report: Report, picture: Blob}} Thumbnail */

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
 * @param {string} route
 * @param {Parameters} parameters
 */
const address = (route, parameters) => new URL(`v1/${route}?${new URLSearchParams(parameters)}`, document.baseURI).href;

/**
 * @param {string} url
 * @param {Blob | FormData} body
 * @param {string} key
 * @param {AbortSignal} signal
 * @returns {Promise<Report>}
 */
async function post(url, body, key, signal) {
  let response, answer;
  try {
    response = await fetch(url, { method: "POST", body, headers: key ? { "X-API-Key": key } : {}, signal });
    answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : undefined;
  } catch {
    signal.throwIfAborted();
    throw new Problem({ code: "unreachable", detail: "the service could not be reached, or it ended the upload" });
  }
  if (response.ok && answer) return answer;
  throw new Problem(answer?.detail ? answer : { code: "failed", detail: `the answer has status ${response.status}` });
}

/**
 * The report, and the very file that the same query gives without `format=json`.
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Thumbnail>}
 */
export async function thumbnail(query, signal) {
  const url = address("thumbnail", { ...query.parameters, format: "json" });
  const report = await post(url, query.file, query.key, signal);
  const bytes = Uint8Array.from(atob(report.png ?? report.tiff ?? ""), (byte) => byte.charCodeAt(0));
  return { query, report, picture: new Blob([bytes], { type: report.png ? "image/png" : "image/tiff" }) };
}

/**
 * @param {Query} query
 * @param {Blob} other
 * @param {AbortSignal} signal
 */
export function compare({ file, parameters, key }, other, signal) {
  const form = new FormData();
  form.append("image", file);
  form.append("other", other);
  return post(address("compare", parameters), form, key, signal);
}

/**
 * The same request for a shell. The key is left to a variable.
 * @param {Query} query
 * @param {string} output
 */
export function curlLine({ file, parameters, key }, output) {
  const quote = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const authorisation = key ? ' -H "X-API-Key: $API_KEY"' : "";
  const url = address("thumbnail", parameters);
  return `curl${authorisation} --data-binary ${quote(`@./${file.name}`)} ${quote(url)} -o ${output}`;
}
