// The first tab: our thumbnail beside an ordinary resize, large and at real size, with the changes that each makes.

import { Problem, extension } from "./api.js";
import { button, decoded, display, find, make, refill, term } from "./dom.js";
import { ordinary } from "./ordinary.js";
import { isPlainPhotograph } from "./source.js";
import { Stage } from "./stage.js";
import { briefVerdict, changeName, count } from "./words.js";

/** @import { Change, Report, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */
/** @import { Mark } from "./stage.js" */
/** @typedef {{name: string, report: Report, isOnStage: boolean}} Judged */

/** The colours of `render=diff`, by kind of change. @type {Record<string, string>} */
const MARK_COLOURS = { lost: "#f0263c", merged: "#f58a00", split: "#b04df5", created: "#10a84a" };

export class Comparison {
  stage = new Stage();
  /** The ordinary resize and ours, once each has its verdict. @type {(Judged | undefined)[]} */
  #judged = [];
  /** What both pictures show, as x, y, width and height in source pixels. */
  #frame = [0, 0, 1, 1];

  /** @param {Options} options */
  constructor(options) {
    this.options = options;
  }

  /**
   * Puts words in place of the pictures.
   * @param {string} message
   */
  clear(message) {
    this.stage.sides = this.#judged = [];
    this.#notify(message);
    find("#actual", HTMLElement).hidden = true;
    this.arrange();
  }

  /** @param {string} message */
  #notify(message) {
    Object.assign(find("#notice", HTMLElement), { textContent: message, hidden: !message });
  }

  /**
   * Shows both pictures, and gives the step that adds the verdict on the ordinary one.
   * @param {Source} source
   * @param {Thumbnail} ours
   * @param {AbortSignal} signal
   */
  async show(source, ours, signal) {
    if (!ours.preview) {
      this.clear("These values need a TIFF, which browsers cannot show. Download it, or paint the map in colours.");
      return undefined;
    }
    const [against, { mapping, result }] = [this.options.get("against"), ours.report];
    const theirs = await ordinary(this.options, source, ours, signal);
    const whole = { source: source.picture, file: ours.query.file }[against];
    const [left, right] = await Promise.all([whole ?? theirs.picture, ours.preview].map(decoded)).catch(() => []);
    signal.throwIfAborted();
    if (!left || !right) {
      this.clear("This browser cannot show that file. Compare with the source as read instead.");
      return undefined;
    }

    this.#notify("");
    const sides = [result.width, result.height];
    this.#frame = [...mapping.offset.map((place) => -place), ...sides].map((part, i) => part / mapping.scale[i % 2]);
    // A browser draws an SVG at another size than the service does.
    const inWhole = this.#frame.map((part) => (part * left.width) / ours.report.source.width);
    const padded = theirs.isLanczos ? [-mapping.placed[0], -mapping.placed[1], ...sides] : undefined;
    this.stage.aspect = result.width / result.height;
    this.stage.sides = [
      { image: left, crop: whole ? inWhole : padded, marks: [] },
      { image: right, marks: [] },
    ];
    const isJudged = !isPlainPhotograph(source, ours);
    this.#judged = isJudged ? [undefined, { name: "topothumb", report: ours.report, isOnStage: true }] : [];
    const judge = isJudged ? theirs.judge : undefined;
    const theirVerdict = make("p", { className: "quiet" }, judge ? "Checking…" : "");
    const size = sides.join(" × ");
    const theirSize = theirs.isLanczos ? mapping.placed.slice(2).join(" × ") : size;
    showActual("#theirs", theirs.name, theirSize, theirs, theirVerdict);
    showActual("#ours", "topothumb", size, ours, isJudged ? briefVerdict(ours.report) : "");
    this.arrange();

    return async () => {
      if (!judge) return;
      try {
        const report = await judge();
        signal.throwIfAborted();
        const proviso = theirs.isLanczos ? [" when ", term("cut", "cut in two tones")] : [];
        theirVerdict.replaceWith(briefVerdict(report, ...proviso));
        this.#judged[0] = { name: theirs.name, report, isOnStage: !whole };
        this.arrange();
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        theirVerdict.textContent = `Not checked: ${error.message}`;
      }
    };
  }

  /** Applies the options that need no new picture. */
  arrange(listAgain = true) {
    this.stage.isPaired = this.options.get("view") !== "slider";
    if (listAgain) {
      const shown = this.#judged.map((judged) => (this.options.get("changes") ? judged : undefined));
      this.stage.selected = undefined;
      this.stage.sides.forEach((side, index) => {
        const judged = shown[index];
        side.marks = judged?.isOnStage ? judged.report.changes.map((change) => mark(change, this.#frame)) : [];
      });
      const lists = [shown[1], shown[0]].flatMap((judged) => (judged?.report.by_size ? this.#list(judged) : []));
      refill(find("#changes", HTMLElement), lists);
    }
    this.stage.draw();
  }

  /** @param {Judged} judged */
  #list({ name, report: { changes, change_count } }) {
    const part = changes.length < change_count ? `, of which these are the ${changes.length} largest` : "";
    const summary = change_count ? `${count(change_count, "change")}${part}.` : "no changes.";
    const entries = changes.map((change) => {
      const entry = button(
        () => this.#select(entry, mark(change, this.#frame)),
        changeName(change),
        make("small", {}, count(change.area, "pixel")),
      );
      entry.style.setProperty("--mark", MARK_COLOURS[change.kind]);
      return make("li", {}, entry);
    });
    return [make("p", { className: "help" }, `${name}: ${summary}`), make("ul", { ariaLabel: name }, ...entries)];
  }

  /**
   * Zooms to a change, or back out when it was already selected.
   * @param {HTMLElement} entry
   * @param {Mark} chosen
   */
  #select(entry, chosen) {
    const before = document.querySelector("#changes [aria-current]");
    before?.removeAttribute("aria-current");
    if (before === entry) {
      this.stage.selected = undefined;
      this.stage.fit();
      return;
    }
    entry.ariaCurrent = "true";
    // The slider would hide the place in one of the two pictures.
    this.options.set({ view: "" });
    this.stage.zoomTo(chosen);
  }
}

/**
 * @param {Change} change
 * @param {number[]} frame
 * @returns {Mark}
 */
function mark({ kind, region, bbox: [x, y, across, down] }, [left, top, width, height]) {
  const box = [(x - left) / width, (y - top) / height, across / width, down / height];
  return { box, colour: MARK_COLOURS[kind], isHole: region === "hole" };
}

/**
 * @param {string} selector
 * @param {string} name
 * @param {string} size
 * @param {{picture: Blob, preview?: Blob}} files
 * @param {Node | string} verdict
 */
function showActual(selector, name, size, { picture, preview = picture }, verdict) {
  const bytes = `${extension(picture).toUpperCase()} of ${count(picture.size, "byte")}`;
  const facts = make("p", { className: "quiet" }, `${size} · ${bytes}`);
  find(`${selector} figcaption`, HTMLElement).replaceChildren(
    make("p", {}, make("b", {}, name), " at real size"),
    facts,
    verdict,
  );
  display(find(`${selector} img`, HTMLImageElement), preview);
  find("#actual", HTMLElement).hidden = false;
}
