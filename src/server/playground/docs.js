// The API docs, made from the service's OpenAPI document.

import { find, make } from "./dom.js";
import { describe, entry, kindOf, prose } from "./schemas.js";
import { trial } from "./trial.js";

/** @import { Schema } from "./schemas.js" */
/** @import { Parameter } from "./trial.js" */
/** @typedef {Record<string, {schema: Schema}>} Content by media type */
/** @typedef {{description: string, content?: Content, headers?: Record<string, {description?: string}>}} Answer */
/**
 * @typedef {object} Route
 * @property {string} operationId
 * @property {string[]} tags
 * @property {string} summary
 * @property {string} [description]
 * @property {Parameter[]} [parameters]
 * @property {{description: string, content: Content}} [requestBody]
 * @property {Record<string, Answer>} responses
 */
/**
 * @typedef {object} Document
 * @property {{description: string}} info
 * @property {Record<string, Record<string, Route>>} paths
 * @property {{schemas: Record<string, Schema>}} components
 */

/**
 * @param {string} id
 * @param {(Node | string)[]} title
 * @param {Node[]} parts
 */
function foldable(id, title, ...parts) {
  return make(
    "details",
    id ? { id } : {},
    make("summary", {}, ...title),
    make("div", { className: "stack" }, ...parts),
  );
}

/** @param {Content} content */
function mediaTypes(content = {}) {
  const lines = Object.entries(content).map(([type, { schema }]) => [`${type}: `, ...kindOf(schema)]);
  return lines.map((line) => make("span", { className: "line" }, ...line));
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Route} route
 */
function section(method, path, route) {
  const { operationId, summary, description, requestBody, responses } = route;
  const title = make("code", {}, make("span", { className: "method" }, method), ` ${path}`);
  const answers = Object.entries(responses).map(([status, { description, content }]) =>
    entry(status, mediaTypes(content), description),
  );
  const headers = Object.entries(responses[200]?.headers ?? {}).map(([name, header]) =>
    entry(name, [], header.description),
  );
  const body = requestBody ? [entry("Body", mediaTypes(requestBody.content), requestBody.description)] : [];
  return foldable(
    operationId,
    [title, " ", make("span", { className: "quiet" }, summary)],
    ...(description ? [make("p", {}, ...prose(description))] : []),
    foldable("", ["Bodies, answers and headers"], make("dl", {}, ...body, ...answers, ...headers)),
    trial(method, path, route),
  );
}

/** Opens the route or the schema that the address names. */
function reveal() {
  const target = document.getElementById(location.hash.slice(1) || "thumbnail");
  if (target instanceof HTMLDetailsElement) target.open = true;
  if (location.hash) target?.scrollIntoView();
}

/** @type {Document} */
const { info, paths, components } = await (await fetch("openapi.json")).json();
const routes = Object.entries(paths)
  .flatMap(([path, methods]) => Object.entries(methods).map(([method, route]) => ({ path, method, route })))
  .filter(({ method }) => method !== "head")
  .sort((a, b) => a.route.tags[0].localeCompare(b.route.tags[0]));
const shapes = Object.entries(components.schemas).map(([name, schema]) =>
  foldable(name, [make("code", {}, name)], make("p", {}, ...prose(schema.description)), ...describe(schema)),
);
find("#about", HTMLElement).append(...prose(info.description));
find("#routes", HTMLElement).append(
  ...routes.map(({ method, path, route }) => section(method.toUpperCase(), path, route)),
);
find("#shapes", HTMLElement).append(...shapes);
addEventListener("hashchange", reveal);
reveal();
