// The playground: takes an image and options, and asks the service for every method's thumbnail.

import { thumbnail } from "./api.js";
import { Card, find } from "./cards.js";

/** @import { Report } from "./api.js" */

const METHODS = {
  area: "an ordinary resize",
  auto: "our default",
  ip: "provably optimal",
  dilation: "Chen & Peng",
  acn: "Decencière & Bilodeau",
  mask: "Chen, Feng & Niu",
  nearest: "an ordinary resize",
};
const READING = ["foreground", "threshold", "label", "connectivity", "min_area", "prefilter"];
/** Only `auto` and `ip` take these. */
const TUNING = ["objective", "reach"];

const form = find(document, "#options", HTMLFormElement);
const drop = find(document, "#drop", HTMLElement);
const status = find(document, "#status", HTMLElement);
const results = find(document, "#cards", HTMLElement);
const picker = find(document, "#file", HTMLInputElement);
const sourceCard = new Card("source", "");
const cards = Object.entries(METHODS).map(([method, about]) => new Card(method, about));

/** @type {File | undefined} */
let file;
let running = new AbortController();

const field = (/** @type {string} */ name) => String(new FormData(form).get(name) ?? "").trim();
const fields = (/** @type {string[]} */ names) =>
  Object.fromEntries(names.map((name) => [name, field(name)]).filter(([, value]) => value));

async function refresh() {
  if (!file || !form.reportValidity()) return;
  running.abort();
  running = new AbortController();
  const [image, { signal }] = [file, running];
  status.textContent = "Working…";
  [sourceCard, ...cards].forEach((card) => card.wait());

  // The service draws the source too: browsers cannot show TIFF or PNM, and this is the picture as it was read.
  const render = field("view") === "components" ? "components" : "binary";
  const parameters = { ...fields(READING), factor: "1", method: "nearest", render };
  const source = await thumbnail({ file: image, parameters, key: field("key") }, signal);
  if (signal.aborted) return;
  results.hidden = "problem" in source;
  if ("problem" in source) {
    const needsKey = source.problem.code === "unauthorized";
    status.textContent = needsKey ? "This service needs a valid API key." : `${image.name}: ${source.problem.detail}`;
    results.replaceChildren();
    if (needsKey) {
      find(form, "details", HTMLDetailsElement).open = true;
      find(form, "[name=key]", HTMLInputElement).focus();
    }
    return;
  }
  if (!results.hasChildNodes()) results.append(sourceCard.element, ...cards.map((card) => card.element));
  sourceCard.showSource(source.report, image.name);
  const kept = await Promise.all(cards.map((card) => fill(card, image, source.report, {}, signal)));
  if (signal.aborted) return;
  const keepers = cards.filter((_, index) => kept[index]).map((card) => card.method);
  status.textContent = keepers.length
    ? `Topology kept by ${keepers.join(", ")}.`
    : "No method kept the topology at this size.";
}

/**
 * Runs one method, and says whether it kept the topology.
 * @param {Card} card
 * @param {File} image
 * @param {Report} source
 * @param {Record<string, string>} remedies chosen on this card, which override the form
 * @param {AbortSignal} signal
 * @returns {Promise<boolean>}
 */
async function fill(card, image, source, remedies, signal) {
  const method = remedies.method ?? card.method;
  const options = fields([...READING, "on_loss", ...(method === "auto" || method === "ip" ? TUNING : [])]);
  const parameters = { width: field("size"), height: field("size"), method, ...options, ...remedies };
  const query = { file: image, parameters, key: field("key") };
  card.wait();
  const answer = await thumbnail({ ...query, parameters: { ...parameters, render: field("view") } }, signal);
  if (signal.aborted) return false;
  if ("report" in answer) {
    card.showResult(answer.report, answer.milliseconds, query);
    return answer.report.topology_preserved;
  }
  card.showProblem(answer.problem, source, async (remedy) => {
    await fill(card, image, source, { ...remedies, ...Object.fromEntries(new URLSearchParams(remedy)) }, signal);
    card.element.querySelector("button")?.focus();
  });
  return false;
}

/** @param {File | undefined} chosen */
function use(chosen) {
  if (!chosen) return;
  file = chosen;
  refresh();
}

/** @param {string} name */
async function useSample(name) {
  const response = await fetch(`assets/${name}`);
  picker.value = "";
  use(new File([await response.blob()], name));
}

picker.addEventListener("change", () => use(picker.files?.[0]));
form.addEventListener("change", refresh);
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("paste", (event) => use(event.clipboardData?.files[0]));
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop.classList.add("active");
});
document.addEventListener("dragleave", () => drop.classList.remove("active"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("active");
  use(event.dataTransfer?.files[0]);
});
for (const sample of drop.querySelectorAll("button")) {
  sample.addEventListener("click", () => useSample(sample.dataset.sample ?? ""));
}
useSample("sample.png");
