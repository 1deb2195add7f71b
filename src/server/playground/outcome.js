// The panel that says what came of the request: one sentence, and the one thing to try next.

import { button, find, make, refill } from "./dom.js";
import { parseOptions } from "./options.js";
import { mayPass, refusal } from "./refusals.js";
import { takeButtons } from "./take.js";
import { action, methodsVerdict, sentence, verdict } from "./words.js";

/** @import { Advice, Parameters, Problem, Thumbnail } from "./api.js" */
/** @import { Latest } from "./latest.js" */
/** @import { Options } from "./options.js" */

const PICTURE = "This is a picture. It keeps its colours and its thin lines, and its shapes are not checked.";

const status = find("#verdict", HTMLElement);

export class Outcome {
  /**
   * @param {Options} options
   * @param {Latest<Thumbnail>} latest
   */
  constructor(options, latest) {
    this.options = options;
    this.latest = latest;
    this.buttons = takeButtons(() => latest.answer);
    this.buttons[0].className = "primary";
    find("#take", HTMLElement).append(...this.buttons);
  }

  /** @param {boolean} isOffered whether there is a thumbnail to take, or one is on its way */
  offerThumbnail(isOffered) {
    for (const each of this.buttons) each.ariaDisabled = isOffered ? null : "true";
  }

  /** @param {Thumbnail} ours */
  showThumbnail({ report, warnings }) {
    const { base, request } = this.options;
    const mayGrow = report && !report.topology_preserved && request.usesMethod;
    const growing = mayGrow ? this.#remedy(["on_loss=grow"]) : [];
    const waitingBase = base && !report ? advice("", "The base photo waits for a mask or a label map.", []) : undefined;
    const [tone, words] = report ? verdict(report) : ["", [PICTURE]];
    // A doubt about the reading comes first, since the verdict rests on that.
    this.#say(tone, words, this.#doubt(warnings) ?? waitingBase ?? remedies(growing));
  }

  /** @param {Map<string, Thumbnail | undefined>} answers by method */
  showMethods(answers) {
    const exact = [...answers].filter(([, answer]) => answer?.report?.topology_preserved).map(([method]) => method);
    this.#say(...methodsVerdict(exact, answers.size), this.#doubt(answers.get("auto")?.warnings ?? []));
  }

  /** @param {Problem} problem */
  showProblem(problem) {
    const { parameter = "" } = problem;
    const option = parameter === "mode" ? "kind" : parameter;
    const choices = [
      ...(mayPass(problem) ? [button(() => this.latest.run(), "Try again")] : []),
      ...(this.options.get(option) ? [this.#setter({ [option]: "" }, "Take that back")] : []),
      ...(this.options.get("search") ? [this.#setter({ search: "" }, "Keep the present size")] : []),
      ...this.#remedy(problem.remedies.filter((remedy) => remedy !== "on_loss=grow")),
    ];
    this.#say("bad", [make("b", {}, "No thumbnail. "), refusal(problem)], remedies(choices.slice(0, 1)));
    this.offerThumbnail(false);
  }

  /**
   * Says something that is no verdict.
   * @param {string} text
   * @param {string[]} offered remedies, each as `name=value`
   */
  showNote(text, offered = []) {
    this.#say("", [text], remedies(this.#remedy(offered)));
  }

  /**
   * @param {string} tone
   * @param {(Node | string)[]} words
   * @param {HTMLElement | undefined} next
   */
  #say(tone, words, next) {
    // An open explanation would lose the word that it hangs from.
    for (const popover of document.querySelectorAll("[popover]")) {
      if (popover instanceof HTMLElement) popover.togglePopover(false);
    }
    status.className = tone;
    refill(status, words);
    refill(find("#advice", HTMLElement), next ? [next] : [], status);
  }

  /** @param {Advice[]} warnings */
  #doubt([first]) {
    if (!first) return undefined;
    const remedy = this.#remedy(first.remedies ?? []);
    return advice("warn", sentence(first.detail, remedy.length > 0), remedy);
  }

  /**
   * A button for the first of these remedies that the page can apply, if there is one.
   * @param {string[]} offered each as `name=value`
   */
  #remedy(offered) {
    const changes = offered.map(parseOptions).find((each) => Object.keys(each).length);
    if (!changes) return [];
    return [this.#setter(changes.on_loss === "grow" ? { search: "larger" } : changes, action(changes))];
  }

  /**
   * @param {Parameters} changes
   * @param {string} label
   */
  #setter(changes, label) {
    return button(() => this.options.set(changes), label);
  }
}

/**
 * @param {string} className
 * @param {string} text
 * @param {HTMLElement[]} buttons
 */
function advice(className, text, buttons) {
  return make("li", { className }, make("p", {}, text), ...buttons);
}

/** @param {HTMLElement[]} buttons */
function remedies(buttons) {
  return buttons.length ? make("li", { className: "remedy" }, ...buttons) : undefined;
}
