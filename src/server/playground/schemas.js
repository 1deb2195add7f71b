// The schemas of an OpenAPI document, in words and as lists of fields.

import { make } from "./dom.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {number} [minimum]
 * @property {number} [maximum]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {Schema[]} [allOf]
 * @property {Schema[]} [anyOf]
 * @property {Schema[]} [oneOf]
 */

/** A description, in which backticks mark code. */
export const prose = (text = "") => text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

/**
 * A name, and what there is to say about it.
 * @param {string} name
 * @param {(Node | string)[]} kind
 * @param {string | undefined} description
 */
export function entry(name, kind, description) {
  const meaning = make("dd", {}, ...prose(description), make("small", { className: "line" }, ...kind));
  return make("div", { className: "entry" }, make("dt", {}, make("code", {}, name)), meaning);
}

/**
 * What kind of value this is, with links to the schemas that it names.
 * @param {Schema} schema
 * @returns {(Node | string)[]}
 */
export function kindOf({ $ref, type = "any", format, items, anyOf, oneOf, enum: values, minimum, maximum }) {
  const name = $ref?.split("/").at(-1);
  const choices = anyOf ?? oneOf;
  if (name) return [make("a", { href: `#${name}` }, name)];
  if (choices) return choices.flatMap((choice, index) => [index ? " or " : "", ...kindOf(choice)]);
  if (values) return [`one of ${values.join(", ")}`];
  if (items) return ["list of ", ...kindOf(items)];
  const range = minimum !== undefined && maximum !== undefined ? ` from ${minimum} to ${maximum}` : "";
  return [format === "binary" ? "file" : [type].flat().join(" or ") + range];
}

/**
 * @param {Schema} schema
 * @returns {HTMLElement[]}
 */
export function describe(schema) {
  const { allOf, properties, required = [], $ref } = schema;
  if (allOf) return allOf.flatMap(describe);
  if (!properties) return [make("p", {}, $ref ? "All the fields of " : "", ...kindOf(schema))];
  const fields = Object.entries(properties).map(([name, field]) =>
    entry(name, [...kindOf(field), required.includes(name) ? "" : ", optional"], field.description),
  );
  return [make("dl", {}, ...fields)];
}
