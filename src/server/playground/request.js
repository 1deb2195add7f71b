// From the options to the parameters of a thumbnail. The service refuses a parameter that would have no effect, so an
// option is left out while it does not apply.

/** @import { Kind, Parameters } from "./api.js" */
/** @import { Source } from "./source.js" */

const SHAPES = ["connectivity", "min_area"];
/** The parameters that say how each kind of image is read. */
const READING = {
  mask: ["page", "time_limit_ms", ...SHAPES, "foreground", "threshold", "label", "prefilter"],
  classes: ["page", "time_limit_ms", ...SHAPES, "ignore"],
  picture: ["page", "time_limit_ms"],
};
/** The renders of each kind. The first is the default. */
const RENDERS = {
  mask: ["binary", "smooth", "outline"],
  classes: ["colors", "binary", "outline"],
  picture: ["natural"],
};
/** The parameters that only the methods `auto` and `ip` take. */
const TUNING = ["objective", "reach"];
const COLOURS = ["color", "background"];
/** The options that a request is made of. */
export const PARAMETERS = [
  ...["kind", "width", "height", "fit", "gravity", "trim", "render", "format", "quality", "on_loss"],
  ...Object.values(READING).flat(),
  ...TUNING,
  ...COLOURS,
];
/** Until a size is given, an image is shown at a quarter of its own, within these limits. */
const FIRST_SIZE = { factor: 4, min: 32, max: 256 };
/** The opacity, in hexadecimal, that the service gives an area on a base unless a colour is named. */
const TINT = "80";

export class ThumbnailRequest {
  #values;

  /**
   * @param {Parameters} values
   * @param {Source | undefined} source
   * @param {File | undefined} base
   */
  constructor(values, source, base) {
    this.#values = values;
    this.source = source;
    /** The visitor's choice, or else what the service takes the image for. */
    this.kind = /** @type {Kind} */ (this.hasChosenKind ? values.kind : (source?.kind ?? "picture"));
    /** Only masks and label maps are drawn on a base. */
    this.base = this.kind === "picture" ? undefined : base;
  }

  get hasChosenKind() {
    return Object.hasOwn(READING, this.#values.kind);
  }

  /** @param {string[]} names */
  #pick(names) {
    return Object.fromEntries(Object.entries(this.#values).filter(([name]) => names.includes(name)));
  }

  /** @returns {Parameters} */
  get reading() {
    return { ...(this.kind === "classes" && { mode: "classes" }), ...this.#pick(READING[this.kind]) };
  }

  /**
   * The width, the height or both. A fit other than `inside` needs both, so there a side alone stands for a square.
   * @returns {Parameters}
   */
  get box() {
    const given = this.#pick(["width", "height"]);
    const box = given.width || given.height ? given : this.#firstBox;
    const [side] = Object.values(box);
    return this.#values.fit && side ? { width: side, height: side, ...box } : box;
  }

  /** @returns {Parameters} */
  get #firstBox() {
    if (!this.source) return {};
    const { width, height } = this.source;
    const longer = Math.max(width, height);
    const size = Math.min(longer, FIRST_SIZE.max, Math.max(FIRST_SIZE.min, Math.round(longer / FIRST_SIZE.factor)));
    return { [width < height ? "height" : "width"]: String(size) };
  }

  get takesGravity() {
    return ["cover", "contain"].includes(this.#values.fit);
  }

  /** @returns {Parameters} */
  get sizing() {
    return { ...this.box, ...this.#pick(["fit", "trim"]), ...(this.takesGravity && this.#pick(["gravity"])) };
  }

  get render() {
    return RENDERS[this.kind].find((render) => render === this.#values.render) ?? RENDERS[this.kind][0];
  }

  /**
   * The render and its colours. A colour picker has no opacity, so one is added where an area would hide the base.
   * @returns {Parameters}
   */
  get look() {
    const colours = this.#pick(this.kind === "mask" ? COLOURS : []);
    for (const [name, colour] of Object.entries(colours)) {
      const isArea = name === "background" || this.render !== "outline";
      if (this.base && isArea && colour.length === "rrggbb".length) colours[name] += TINT;
    }
    return { render: this.render, ...colours };
  }

  get tuning() {
    return this.#pick(this.kind === "mask" ? TUNING : []);
  }

  /** The format, or nothing for PNG. A picture has no outlines to trace. */
  get format() {
    const { format = "" } = this.#values;
    return format === "svg" && this.kind === "picture" ? "" : format;
  }

  get takesQuality() {
    return ["jpeg", "webp"].includes(this.format) || (this.format === "auto" && this.kind === "picture");
  }

  /** @returns {Parameters} */
  get encoding() {
    return { ...(this.format && { format: this.format }), ...(this.takesQuality && this.#pick(["quality"])) };
  }

  /** Whether a method fits shapes into the pixels. A picture is only resized, and an SVG is traced from the source. */
  get usesMethod() {
    return this.kind !== "picture" && this.format !== "svg";
  }

  /** @returns {Parameters} */
  get parameters() {
    const method = this.usesMethod && { ...this.tuning, ...this.#pick(["on_loss"]) };
    return { ...this.sizing, ...this.reading, ...this.look, ...method, ...this.encoding };
  }
}
