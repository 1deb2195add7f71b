// The first tab: our thumbnail beside an ordinary resize, large and at real size, with the changes that each makes.

import { Problem, extension } from "./api.js";
import { button, decoded, display, find, make, refill, term } from "./dom.js";
import { ordinary } from "./ordinary.js";
import { refusal } from "./refusals.js";
import { drawSource } from "./source.js";
import { Stage } from "./stage.js";
import { CHANGE_WORDS, briefVerdict, changeName, count } from "./words.js";

/** @import { Change, Report, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */
/** @import { ThumbnailRequest } from "./request.js" */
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
    const keys = Object.entries(CHANGE_WORDS).map(([kind, word]) => marked(make("li", {}, word), kind));
    find("#legend", HTMLElement).append(...keys);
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
   * @param {ThumbnailRequest} request
   * @param {Thumbnail} ours
   * @param {AbortSignal} signal
   */
  async show(request, ours, signal) {
    if (!ours.preview) {
      this.clear("These values need a TIFF, which browsers cannot show. Download it, or paint the map in colours.");
      return undefined;
    }
    const { report } = ours;
    const against = this.options.get("against");
    const theirs = await ordinary(against, request, ours, signal);
    const showsFile = against === "file" && report;
    const whole = showsFile ? ours.query.file : against === "source" && (await drawSource(request, ours, signal));
    const [left, right] = await Promise.all([whole || theirs.thumbnail.picture, ours.preview].map(decoded)).catch(
      () => [],
    );
    signal.throwIfAborted();
    if (!left || !right) {
      this.clear("This browser cannot show that file. Compare with the source as read instead.");
      return undefined;
    }

    this.#notify("");
    if (report) this.#frame = frameOf(report);
    // A browser draws an SVG at another size than the service does.
    const inWhole = report && this.#frame.map((part) => (part * left.width) / report.source.width);
    this.stage.aspect = ours.size[0] / ours.size[1];
    this.stage.sides = [
      { image: left, crop: whole ? inWhole : theirs.crop, marks: [] },
      { image: right, marks: [] },
    ];
    this.#judged = report ? [undefined, { name: "topothumb", report, isOnStage: true }] : [];
    const { judge } = theirs;
    const theirVerdict = make("p", { className: "quiet" }, judge ? "Checking…" : "");
    showActual("#theirs", theirs.name, theirs.thumbnail, theirVerdict);
    showActual("#ours", "topothumb", ours, report ? briefVerdict(report) : "");
    this.arrange();

    return async () => {
      if (!judge) return;
      try {
        const report = await judge();
        signal.throwIfAborted();
        const proviso = theirs.isCut ? [" when ", term("cut", "cut in two tones")] : [];
        theirVerdict.replaceWith(briefVerdict(report, ...proviso));
        this.#judged[0] = { name: theirs.name, report, isOnStage: !whole };
        this.arrange();
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        theirVerdict.textContent = `Not checked. ${refusal(error)}`;
      }
    };
  }

  /** Applies the options that need no new picture. */
  arrange(listAgain = true) {
    this.stage.isPaired = this.options.get("view") !== "slider";
    find("#legend", HTMLElement).hidden = !this.options.get("changes") || !this.#judged.length;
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
      return make("li", {}, marked(entry, change.kind));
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
 * Puts a small box in the colour of a kind of change before an element's words.
 * @param {HTMLElement} element
 * @param {string} kind
 */
function marked(element, kind) {
  element.classList.add("marked");
  element.style.setProperty("--mark", MARK_COLOURS[kind]);
  return element;
}

/**
 * What a thumbnail shows, padding included, as x, y, width and height in source pixels.
 * @param {Report} report
 */
function frameOf({ mapping: { offset, scale }, result }) {
  return [-offset[0], -offset[1], result.width, result.height].map((part, index) => part / scale[index % 2]);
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
 * @param {Thumbnail} thumbnail
 * @param {Node | string} verdict
 */
function showActual(selector, name, { size, picture, preview = picture }, verdict) {
  const bytes = `${extension(picture).toUpperCase()} of ${count(picture.size, "byte")}`;
  const facts = make("p", { className: "quiet" }, `${size.join(" × ")} · ${bytes}`);
  find(`${selector} figcaption`, HTMLElement).replaceChildren(
    make("p", {}, make("b", {}, name), " at real size"),
    facts,
    verdict,
  );
  display(find(`${selector} img`, HTMLImageElement), preview);
  find("#actual", HTMLElement).hidden = false;
}
