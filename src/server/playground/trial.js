// A form that lists the parameters of a route, sends the request, and shows the answer.

import { Problem, address, curlLine, extension, fetchSample, send } from "./api.js";
import { display, find, make } from "./dom.js";
import { kindOf, prose } from "./schemas.js";

/** @import { Route } from "./docs.js" */
/** @import { Schema } from "./schemas.js" */
/** @typedef {{name: string, in: string, required?: boolean, description?: string, schema: Schema, example?: unknown}} Parameter */

/** A longer answer is cut here, and can be saved whole. */
const SHOWN_CHARACTERS = 20_000;
/** A picture in base64 would bury the rest of its report. */
const LONG_STRING = /("[\w+/]{60})[\w+/=]{200,}"/g;

/**
 * @param {string} method
 * @param {string} path
 * @param {Route} route
 */
export function trial(method, path, { parameters = [], requestBody }) {
  const { properties = {}, required = [] } = requestBody?.content["multipart/form-data"].schema ?? {};
  const pickers = [...new Set([...required, ...Object.keys(properties)])].map((name) =>
    make("input", { type: "file", name, required: name !== "image" && required.includes(name) }),
  );
  const labelled = pickers.map((picker) => {
    const note = picker.name === "image" ? " (a sample, if you choose none)" : picker.required ? "" : " (optional)";
    return make("label", {}, make("code", {}, picker.name), make("small", {}, note), picker);
  });
  const offered = parameters.filter((parameter) => parameter.in !== "header");
  const answer = make("div", { className: "answer stack", ariaLive: "polite" });
  const form = make(
    "form",
    {},
    make("div", { className: "trial stack" }, ...labelled, make("button", { className: "primary" }, "Send"), answer),
    make("div", { className: "stack" }, ...offered.map(field)),
  );

  form.onsubmit = async (event) => {
    event.preventDefault();
    const data = new FormData(form);
    const text = (/** @type {string} */ name) => String(data.get(name)).trim();
    const query = offered
      .filter((each) => each.in === "query" && text(each.name))
      .map(({ name }) => [name, text(name)]);
    const filled = path
      .slice(1)
      .replace(/{(\w+)}/g, (_, name) => encodeURIComponent(text(name)).replaceAll("%2F", "/"));
    const files = Object.fromEntries(pickers.flatMap(({ name, files }) => (files?.[0] ? [[name, files[0]]] : [])));
    if (pickers.length) files.image ??= await fetchSample("sample");
    const key = find("#key", HTMLInputElement).value.trim();
    answer.replaceChildren("Waiting…");
    answer.scrollIntoView({ block: "nearest" });
    const parts = await outcome({ url: address(filled, Object.fromEntries(query)), method, files, key });
    answer.replaceChildren(...parts);
    // In a narrow window the answer is far from the field that sent it. Its body comes into view, and then its status.
    for (const part of parts.slice(0, 2).reverse()) part.scrollIntoView({ block: "nearest" });
  };
  return form;
}

/** @param {Parameter} parameter */
function field({ name, required, description, schema, example = "" }) {
  const choices = schema.enum ?? (schema.type === "boolean" ? ["true", "false"] : undefined);
  const options = choices && [...(required ? [] : [""]), ...choices].map((value) => make("option", {}, value));
  const control = options ? make("select", {}, ...options) : make("input", {});
  Object.assign(control, { name, required, value: required ? String(example) : "" });
  const label = make("label", {}, make("code", {}, name), required ? make("small", {}, " (required)") : "", control);
  const range = schema.minimum === undefined ? "" : make("small", { className: "line" }, ...kindOf(schema));
  return make("div", { className: "entry" }, label, make("p", {}, ...prose(description), range));
}

/**
 * @param {import("./api.js").Call} call
 * @returns {Promise<HTMLElement[]>}
 */
async function outcome(call) {
  try {
    const { response, body } = await send(call);
    const name = `answer.${extension(body)}`;
    const save = make("a", { href: URL.createObjectURL(body), download: name }, `Save ${body.size} bytes`);
    const status = make("b", {}, `${response.status} ${response.statusText}`);
    const headers = [...response.headers].filter(([name]) => !/^(access-control|date|content-length)/.test(name));
    return [
      make("p", { className: response.ok ? "good" : "bad" }, status, " · ", save),
      await shown(body),
      make("pre", {}, headers.map((header) => header.join(": ")).join("\n")),
      make("pre", {}, curlLine(call, body.type.startsWith("image/") ? name : undefined)),
    ];
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return [make("p", { className: "bad" }, make("b", {}, "No answer: "), error.message)];
  }
}

/** @param {Blob} body */
async function shown(body) {
  if (body.type === "image/tiff") return make("p", {}, "Browsers cannot show a TIFF.");
  if (body.type.startsWith("image/")) {
    const image = make("img", { alt: "The picture in the answer" });
    display(image, body);
    // The image takes its room only once it is decoded. One that cannot be decoded shows its text.
    await image.decode().catch(() => undefined);
    return image;
  }
  const text = await body.text();
  const readable = body.type.includes("json") ? JSON.stringify(JSON.parse(text), null, 2) : text;
  const brief = readable.replace(LONG_STRING, '$1…"');
  return make("pre", {}, brief.length > SHOWN_CHARACTERS ? `${brief.slice(0, SHOWN_CHARACTERS)}…` : brief);
}
