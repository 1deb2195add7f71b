// One card for the source and one for each method. All text from files and answers goes in as text.

import { curlLine, thumbnail } from "./api.js";

/** @import { Answer, Change, Problem, Query, Report, Topology } from "./api.js" */

/** @type {Record<string, string>} */
const HEADLINES = {
  infeasible: "Proved impossible at this size and reach",
  topology_lost: "Found no way to keep the topology",
  time_limit: "Ran out of time",
};

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(parent, selector, kind) {
  const element = parent.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

const count = (/** @type {number} */ number, /** @type {string} */ noun) =>
  `${number} ${noun}${number === 1 ? "" : "s"}`;
const betti = (/** @type {Topology} */ { components, holes }) =>
  `${count(components, "component")}, ${count(holes, "hole")}`;
const dataUrl = (/** @type {Report} */ report) => `data:image/png;base64,${report.png}`;

/**
 * @param {string} label
 * @param {(button: HTMLButtonElement) => void} act
 */
function button(label, act) {
  const element = Object.assign(document.createElement("button"), { type: "button", textContent: label });
  element.addEventListener("click", () => act(element));
  return element;
}

export class Card {
  /**
   * @param {string} method
   * @param {string} about
   */
  constructor(method, about) {
    const template = find(document, "#card", HTMLTemplateElement);
    this.element = find(document.importNode(template.content, true), "article", HTMLElement);
    this.element.dataset.method = this.method = method;
    this.part(".name").textContent = method;
    this.part(".about").textContent = about;
  }

  /** @param {string} selector */
  part(selector) {
    return find(this.element, selector, HTMLElement);
  }

  wait() {
    this.element.setAttribute("aria-busy", "true");
  }

  /**
   * @param {Report} report of the source at its own size
   * @param {string} name
   */
  showSource(report, name) {
    const { width, height, foreground, topology } = report.source;
    this.part(".about").textContent = name;
    this.draw(report, []);
    this.say(betti(topology), "plain", `${width}×${height}, ${foreground} foreground`, []);
  }

  /**
   * @param {Report} report
   * @param {number | null} milliseconds
   * @param {Query} query for the black and white picture
   */
  showResult(report, milliseconds, query) {
    const { width, height, topology } = report.result;
    const facts = [
      `${width}×${height}`,
      betti(topology),
      `IoU\u00a0${(100 * report.similarity.iou).toFixed(1)}%`,
      milliseconds === null ? "cached" : `${milliseconds.toFixed(1)} ms`,
      report.solver?.status === "optimal" && "optimal",
      report.method !== this.method && `made by ${report.method}`,
    ];
    const kept = report.topology_preserved;
    this.draw(report, report.changes);
    this.say(
      kept ? "Topology kept" : count(report.change_count, "change"),
      kept ? "kept" : "",
      facts.filter(Boolean).join(" · "),
      [
        button("Download PNG", () => this.download(query)),
        button("Copy curl", (element) => this.copy(curlLine(query), element)),
      ],
    );
  }

  /**
   * @param {Problem} problem
   * @param {Report} source
   * @param {(remedy: string) => void} apply
   */
  showProblem(problem, source, apply) {
    this.draw(source, problem.bbox ? [{ kind: "infeasible", bbox: problem.bbox }] : (problem.changes ?? []));
    const remedies = (problem.remedies ?? []).map((remedy) => button(remedy, () => apply(remedy)));
    this.say(
      HEADLINES[problem.code] ?? "No answer",
      "",
      remedies.length ? problem.detail.replace(/; try .*/, ". Try:") : problem.detail,
      remedies,
    );
  }

  /**
   * @param {Report} report
   * @param {Change[]} changes
   */
  draw(report, changes) {
    const { width, height } = report.result;
    const share = (/** @type {number} */ part, /** @type {number} */ whole) => `${(100 * part) / whole}%`;
    const longer = Math.max(width, height);
    Object.assign(this.part(".picture").style, { width: share(width, longer), aspectRatio: `${width} / ${height}` });
    const image = find(this.element, "img", HTMLImageElement);
    Object.assign(image, { src: dataUrl(report), alt: `${this.method}: ${betti(report.result.topology)}` });
    // A large picture shown small needs smoothing, or the browser itself would drop its thin lines.
    image.style.imageRendering = longer > 320 ? "auto" : "";
    const marks = changes.map(({ kind, region, bbox: [x, y, across, down] }) => {
      const mark = Object.assign(document.createElement("span"), {
        className: kind,
        title: `${kind} ${region ?? "here"}`,
      });
      const { width, height } = report.source;
      Object.assign(mark.style, {
        left: share(x, width),
        top: share(y, height),
        width: share(across, width),
        height: share(down, height),
      });
      return mark;
    });
    this.part(".marks").replaceChildren(...marks);
  }

  /**
   * @param {string} verdict
   * @param {string} tone
   * @param {string} facts
   * @param {HTMLElement[]} actions
   */
  say(verdict, tone, facts, actions) {
    Object.assign(this.part(".verdict"), { textContent: verdict, className: `verdict ${tone}` });
    this.part(".facts").textContent = facts;
    this.part(".actions").replaceChildren(...actions);
    this.element.setAttribute("aria-busy", "false");
  }

  /** @param {Query} query */
  async download(query) {
    /** @type {Answer} */
    const answer = await thumbnail(query);
    if ("problem" in answer) {
      this.part(".facts").textContent = answer.problem.detail;
      return;
    }
    const download = `${query.file.name.replace(/\.[^.]*$/, "")}-${this.method}.png`;
    Object.assign(document.createElement("a"), { href: dataUrl(answer.report), download }).click();
  }

  /**
   * @param {string} line
   * @param {HTMLButtonElement} pressed
   */
  async copy(line, pressed) {
    try {
      await navigator.clipboard.writeText(line);
      pressed.textContent = "Copied";
    } catch {
      // Pages served over plain HTTP have no clipboard, so the line is offered for copying by hand.
      const field = Object.assign(document.createElement("input"), {
        value: line,
        readOnly: true,
        ariaLabel: "curl line",
      });
      pressed.replaceWith(field);
      field.select();
    }
  }
}
