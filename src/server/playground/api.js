// Calls to the service.

/** @typedef {{components: number, holes: number}} Topology */
/** @typedef {{kind: string, region?: string, bbox: number[]}} Change */
/**
 * @typedef {object} Report
 * @property {{width: number, height: number, foreground: string, topology: Topology}} source
 * @property {{width: number, height: number, topology: Topology}} result
 * @property {string} method
 * @property {boolean} topology_preserved
 * @property {number} change_count
 * @property {Change[]} changes
 * @property {{iou: number}} similarity
 * @property {{status: string}} [solver]
 * @property {string} png
 */
/** @typedef {{code: string, detail: string, bbox?: number[], changes?: Change[], remedies?: string[]}} Problem */
/** @typedef {{report: Report, milliseconds: number | null} | {problem: Problem}} Answer */
/** @typedef {{file: File, parameters: Record<string, string>, key: string}} Query */

/** @param {Record<string, string>} parameters */
function address(parameters) {
  return new URL(`v1/thumbnail?${new URLSearchParams(parameters)}`, document.baseURI).href;
}

/**
 * Never rejects: a failure to connect is a problem like any other.
 * @param {Query} query
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer>}
 */
export async function thumbnail({ file, parameters, key }, signal) {
  try {
    const headers = new Headers(key ? { "X-API-Key": key } : {});
    const url = address({ ...parameters, format: "json" });
    const response = await fetch(url, { method: "POST", body: file, headers, signal });
    if (!response.headers.get("Content-Type")?.includes("json")) {
      return { problem: { code: "failed", detail: `The server answered with status ${response.status}.` } };
    }
    const body = await response.json();
    const stages = [...(response.headers.get("Server-Timing") ?? "").matchAll(/dur=([\d.]+)/g)];
    const milliseconds = stages.length ? stages.reduce((sum, stage) => sum + Number(stage[1]), 0) : null;
    return response.ok ? { report: body, milliseconds } : { problem: body };
  } catch (error) {
    return { problem: { code: "failed", detail: `The request failed: ${error}` } };
  }
}

/**
 * The same request for a shell. The key is left to a variable.
 * @param {Query} query
 */
export function curlLine({ file, parameters, key }) {
  const quote = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;
  const authorisation = key ? ' -H "X-API-Key: $API_KEY"' : "";
  return `curl${authorisation} --data-binary ${quote(`@./${file.name}`)} ${quote(address(parameters))} -o thumbnail.png`;
}
