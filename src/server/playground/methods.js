// The second tab: a card for each method.

import { Problem, checkedThumbnail } from "./api.js";
import { button, display, find, make, refill } from "./dom.js";
import { refusal } from "./refusals.js";
import { takeButtons } from "./take.js";
import { action, briefVerdict, count, overlap } from "./words.js";

/** @import { Parameters, Query, Report, Thumbnail } from "./api.js" */
/** @import { Latest } from "./latest.js" */
/** @import { ThumbnailRequest } from "./request.js" */

/** @type {Record<string, Record<string, string>>} */
const METHODS = {
  mask: {
    auto: "Our default. It gives up specks if space is short.",
    ip: "Chen & Peng's integer program, solved for the best picture.",
    dilation: "Chen & Peng: each shape grows from a single pixel.",
    acn: "Decencière & Bilodeau: keeps the pixels that join things.",
    mask: "Chen, Feng & Niu: deletes lines and mends the cuts.",
    area: "Ordinary: each pixel takes the commoner tone under it.",
    nearest: "Ordinary: each pixel copies one source pixel.",
  },
  classes: {
    auto: "Our default. It gives up specks if space is short.",
    area: "Ordinary: each pixel takes the commonest class under it.",
    nearest: "Ordinary: each pixel copies one source pixel.",
  },
};
const TUNED = ["auto", "ip"];
/** The remedies that leave a card to its own method. */
const OWN_REMEDY = /^(reach=|min_area=|on_loss=grow)/;
/** A card is about this many pixels wide. */
const CARD_PIXELS = 220;

export class Methods {
  /** @type {Map<string, Card>} */
  #cards = new Map();
  /** The kind of image that the cards are for. */
  #kind = "";

  /** @param {Latest<Thumbnail>} latest its answer is pending until the cards have been given the latest request */
  constructor(latest) {
    this.latest = latest;
  }

  /**
   * Sets every card to work at once, and gives their answers by method when all have come.
   * @param {ThumbnailRequest} request
   * @param {Omit<Query, "parameters">} upload
   * @param {AbortSignal} signal
   */
  async show(request, upload, signal) {
    if (this.#kind !== request.kind) this.#layOut(request.kind);
    const shared = { ...request.reading, ...request.sizing, ...(request.kind === "classes" && { render: "colors" }) };
    const pending = [...this.#cards].map(async ([method, card]) => {
      const parameters = { ...shared, method, ...(TUNED.includes(method) && request.tuning) };
      return /** @type {const} */ ([method, await card.fill({ ...upload, parameters }, signal)]);
    });
    const answers = new Map(await Promise.all(pending));
    signal.throwIfAborted();
    return answers;
  }

  /**
   * Puts words in place of the cards.
   * @param {string} message
   */
  clear(message) {
    this.#layOut("");
    find("#cards", HTMLElement).append(make("p", { className: "notice" }, message));
  }

  /** @param {string} kind */
  #layOut(kind) {
    const cards = Object.entries(METHODS[kind] ?? {}).map(([method, about]) => {
      const current = () => this.latest.answer.then(() => this.#cards.get(method)?.answer);
      return /** @type {const} */ ([method, new Card(method, about, takeButtons(current))]);
    });
    this.#kind = kind;
    this.#cards = new Map(cards);
    find("#cards", HTMLElement).replaceChildren(...cards.map(([, card]) => card.element));
  }
}

class Card {
  /** @type {Promise<Thumbnail | undefined> | undefined} */
  answer;
  #image = make("img", {});
  #frame = make("div", { className: "frame" }, "Working…");
  #words = make("div", { className: "words" });
  #actions = make("div", { className: "actions" });
  #takeButtons;

  /**
   * @param {string} method
   * @param {string} about
   * @param {HTMLElement[]} takeButtons
   */
  constructor(method, about, takeButtons) {
    const heading = [make("h2", {}, method), make("small", {}, about)];
    this.element = make("article", { ariaLabel: method }, ...heading, this.#frame, this.#words, this.#actions);
    this.#image.alt = `The thumbnail by ${method}`;
    this.#takeButtons = takeButtons;
  }

  /**
   * @param {Query} query
   * @param {AbortSignal} signal
   */
  fill(query, signal) {
    this.answer = this.#ask(query, signal);
    return this.answer;
  }

  /**
   * @param {Query} query
   * @param {AbortSignal} signal
   * @returns {Promise<Thumbnail | undefined>}
   */
  async #ask(query, signal) {
    this.element.ariaBusy = "true";
    try {
      const answer = await checkedThumbnail(query, signal);
      this.#showThumbnail(answer);
      return answer;
    } catch (error) {
      if (signal.aborted) return undefined;
      if (!(error instanceof Problem)) throw error;
      const retry = (/** @type {string} */ text) => {
        const remedy = Object.fromEntries(new URLSearchParams(text));
        return button(
          () => this.fill({ ...query, parameters: { ...query.parameters, ...remedy } }, signal),
          action(remedy),
        );
      };
      const [headline, reason] = explain(error, query.parameters);
      const words = [
        make("p", { className: "bad" }, make("b", {}, headline)),
        make("p", { className: "help" }, reason),
      ];
      this.#show("No picture", words, error.remedies.filter((remedy) => OWN_REMEDY.test(remedy)).map(retry));
      return undefined;
    }
  }

  /** @param {Thumbnail & {report: Report}} answer */
  #showThumbnail({ report, picture }) {
    const { width, height } = report.result;
    display(this.#image, picture);
    Object.assign(this.#image.style, {
      width: width >= height ? "100%" : "",
      height: width >= height ? "" : "100%",
      imageRendering: Math.max(width, height) > CARD_PIXELS ? "" : "pixelated",
    });
    const proof = report.solver?.status === "optimal" ? ", and proved the best" : "";
    const size = `${width} × ${height} · ${count(picture.size, "byte")}`;
    const words = [
      briefVerdict(report, proof),
      make("p", { className: "help" }, size, make("br", {}), ...overlap(report)),
    ];
    this.#show(this.#image, words, this.#takeButtons);
  }

  /**
   * @param {Node | string} picture
   * @param {Node[]} words
   * @param {Node[]} actions
   */
  #show(picture, words, actions) {
    this.#frame.replaceChildren(picture);
    refill(this.#words, words, this.element);
    // Buttons that stay are left in place, so that they keep the focus and a press that has begun.
    if (actions[0] !== this.#actions.firstChild) refill(this.#actions, actions, this.element);
    this.element.ariaBusy = "false";
  }
}

/**
 * A headline and a reason for a method's refusal.
 * @param {Problem} problem
 * @param {Parameters} parameters
 */
function explain(problem, { reach }) {
  const { code } = problem;
  if (code === "infeasible") {
    const reason = reach
      ? `No exact picture of this size exists if shapes may move only ${count(Number(reach), "source pixel")}.`
      : "This method lets a shape move only a quarter of a thumbnail pixel, and within that reach no exact picture " +
        "exists. The default allows a whole pixel, so it can still succeed.";
    return ["Proved impossible within its reach", reason];
  }
  if (code === "topology_lost") {
    return ["Found no exact picture", "This method answers only when it is exact. One may exist that it did not find."];
  }
  return ["No answer", refusal(problem)];
}
