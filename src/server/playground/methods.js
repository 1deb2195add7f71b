// The second tab: a card for each method.

import { Problem, thumbnail } from "./api.js";
import { button, display, find, make, refill } from "./dom.js";
import { takeButtons } from "./take.js";
import { action, briefVerdict, count, overlap, sentence } from "./words.js";

/** @import { Parameters, Query, Thumbnail } from "./api.js" */
/** @import { Options } from "./options.js" */

/** @type {Record<string, Record<string, string>>} */
const METHODS = {
  binary: {
    auto: "Our default. It always answers, and gives up specks if space is short.",
    ip: "Chen & Peng's integer program, solved for the best picture.",
    dilation: "Chen & Peng: each shape grows from a single pixel.",
    acn: "Decencière & Bilodeau: keeps the pixels that join things.",
    mask: "Chen, Feng & Niu: deletes lines and mends the cuts.",
    area: "Ordinary: each pixel takes the commoner tone under it.",
    nearest: "Ordinary: each pixel copies one source pixel.",
  },
  classes: {
    auto: "Our default. It always answers, and gives up specks if space is short.",
    area: "Ordinary: each pixel takes the commonest class under it.",
    nearest: "Ordinary: each pixel copies one source pixel.",
  },
};
const TUNED = ["auto", "ip"];
/** The remedies that leave a card to its own method. */
const OWN_REMEDY = /^(reach=|min_area=|on_loss=grow)/;
/** A card is about this many pixels wide. */
const CARD_PIXELS = 220;

/** @type {Map<string, Card>} */
let cards = new Map();

/**
 * @param {Options} options
 * @param {Query} query with the parameters for reading
 * @param {AbortSignal} signal
 */
export async function showMethods(options, query, signal) {
  const methods = Object.entries(METHODS[options.mode]);
  if (cards.size !== methods.length) {
    cards = new Map(methods.map(([method, about]) => [method, new Card(method, about)]));
    find("#cards", HTMLElement).replaceChildren(...[...cards.values()].map((card) => card.element));
  }
  const shared = { ...query.parameters, ...options.sizing, ...(options.mode === "classes" && { render: "colors" }) };
  const fill = (/** @type {[string, Card]} */ [method, card]) =>
    card.fill({ ...query, parameters: { ...shared, method, ...(TUNED.includes(method) && options.tuning) } }, signal);
  await Promise.all([...cards].map(fill));
}

export function clearMethods() {
  cards.clear();
  find("#cards", HTMLElement).replaceChildren();
}

class Card {
  image = make("img", {});

  /**
   * @param {string} method
   * @param {string} about
   */
  constructor(method, about) {
    this.heading = [make("h2", {}, method), make("small", {}, about)];
    this.element = make("article", { ariaLabel: method });
    this.image.alt = `The thumbnail by ${method}`;
    this.#show("Working…", [], []);
  }

  /**
   * @param {Query} query
   * @param {AbortSignal} signal
   */
  async fill(query, signal) {
    this.element.ariaBusy = "true";
    try {
      this.#showThumbnail(await thumbnail(query, signal));
    } catch (error) {
      if (signal.aborted) return;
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
    }
    this.element.ariaBusy = "false";
  }

  /** @param {Thumbnail} answer */
  #showThumbnail(answer) {
    const { report, picture } = answer;
    const { width, height } = report.result;
    display(this.image, picture);
    Object.assign(this.image.style, {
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
    this.#show(this.image, words, takeButtons(answer));
  }

  /**
   * @param {Node | string} picture
   * @param {Node[]} words
   * @param {Node[]} actions
   */
  #show(picture, words, actions) {
    const frame = make("div", { className: "frame" }, picture);
    refill(this.element, [...this.heading, frame, ...words, make("div", { className: "actions" }, ...actions)]);
  }
}

/**
 * A headline and a reason for a method's refusal.
 * @param {Problem} problem
 * @param {Parameters} parameters
 */
function explain({ code, message }, { reach }) {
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
  return [code === "time_limit" ? "Ran out of time" : "No answer", sentence(message)];
}
