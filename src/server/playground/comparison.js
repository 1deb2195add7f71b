// The first tab: our thumbnail beside an ordinary resize, large and at real size, with the changes that each makes.

import { Problem } from "./api.js";
import { button, display, find, make, refill, term } from "./dom.js";
import { ordinary } from "./ordinary.js";
import { Stage } from "./stage.js";
import { briefVerdict, changeName, count } from "./words.js";

/** @import { Change, Report, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */
/** @import { Mark } from "./stage.js" */
/** @typedef {{name: string, report: Report, crop: number[], isOnStage: boolean}} Judged */

/** The colours of `render=diff`, by kind of change. @type {Record<string, string>} */
const MARK_COLOURS = { lost: "#f0263c", merged: "#f58a00", split: "#b04df5", created: "#10a84a" };

export class Comparison {
  stage = new Stage();
  /** The ordinary resize and ours, once each has its verdict. @type {(Judged | undefined)[]} */
  #judged = [];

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
    if (!ours.report.png) {
      this.clear("These values need a TIFF, which browsers cannot show. Download it, or paint the map in colours.");
      return undefined;
    }
    const [against, { crop }] = [this.options.get("against"), source];
    const theirs = await ordinary(this.options, source, ours, signal);
    const [left, right] = await Promise.all([
      against === "source" ? source.image : createImageBitmap(against === "file" ? ours.query.file : theirs.picture),
      createImageBitmap(ours.picture),
    ]).catch(() => []);
    signal.throwIfAborted();
    if (!left || !right) {
      this.clear("This browser cannot show that file. Compare with the source as read instead.");
      return undefined;
    }

    this.#notify("");
    this.stage.aspect = (crop[2] * (source.report.source.pixel_aspect ?? 1)) / crop[3];
    this.stage.sides = [
      { image: left, crop: against === "file" ? crop : undefined, marks: [] },
      { image: right, marks: [] },
    ];
    this.#judged = [undefined, { name: "topothumb", report: ours.report, crop, isOnStage: true }];
    const size = `${right.width} × ${right.height}`;
    const theirVerdict = make("p", { className: "quiet" }, "Checking…");
    showActual("#theirs", theirs.name, size, theirs.picture, theirVerdict);
    showActual("#ours", "topothumb", size, ours.picture, briefVerdict(ours.report));
    this.arrange();

    return async () => {
      try {
        const report = await theirs.judge();
        signal.throwIfAborted();
        theirVerdict.replaceWith(
          briefVerdict(report, ...(theirs.isGray ? [" when ", term("half", "cut at half")] : [])),
        );
        this.#judged[0] = { ...theirs, report, isOnStage: against !== "source" && against !== "file" };
        this.arrange();
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        theirVerdict.textContent = `Not checked: ${error.message}`;
      }
    };
  }

  /** Applies the options that need no new picture. */
  arrange(listAgain = true) {
    this.stage.isPaired = this.options.get("view") === "pair";
    if (listAgain) {
      const shown = this.#judged.map((judged) => (this.options.get("changes") ? judged : undefined));
      this.stage.selected = undefined;
      this.stage.sides.forEach((side, index) => {
        const judged = shown[index];
        side.marks = judged?.isOnStage ? judged.report.changes.map((change) => mark(change, judged.crop)) : [];
      });
      const lists = [shown[1], shown[0]].flatMap((judged) => (judged ? this.#list(judged) : []));
      refill(find("#changes", HTMLElement), lists);
    }
    this.stage.draw();
  }

  /** @param {Judged} judged */
  #list({ name, report: { changes, change_count }, crop }) {
    const part = changes.length < change_count ? `, of which these are the ${changes.length} largest` : "";
    const summary = change_count ? `${count(change_count, "change")}${part}.` : "no changes.";
    const entries = changes.map((change) => {
      const entry = button(
        () => this.#select(entry, mark(change, crop)),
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
    this.options.set({ view: "pair" });
    this.stage.zoomTo(chosen);
  }
}

/**
 * @param {Change} change
 * @param {number[]} crop
 * @returns {Mark}
 */
function mark({ kind, bbox: [x, y, across, down] }, [left, top, width, height]) {
  return { box: [(x - left) / width, (y - top) / height, across / width, down / height], colour: MARK_COLOURS[kind] };
}

/**
 * @param {string} selector
 * @param {string} name
 * @param {string} size
 * @param {Blob} picture
 * @param {HTMLElement} verdict
 */
function showActual(selector, name, size, picture, verdict) {
  const facts = make("p", { className: "quiet" }, `${size} · ${count(picture.size, "byte")}`);
  find(`${selector} figcaption`, HTMLElement).replaceChildren(
    make("p", {}, make("b", {}, name), " at real size"),
    facts,
    verdict,
  );
  display(find(`${selector} img`, HTMLImageElement), picture);
  find("#actual", HTMLElement).hidden = false;
}
