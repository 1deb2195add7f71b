// The playground: asks the service again whenever the image or an option changes, and says what came of it.

import { Problem, thumbnail } from "./api.js";
import { Comparison } from "./comparison.js";
import { button, find, make, refill } from "./dom.js";
import { Form } from "./form.js";
import { SAMPLES, fetchSample, listenForImages, markSample } from "./images.js";
import { Latest } from "./latest.js";
import { clearMethods, showMethods } from "./methods.js";
import { OF_THE_FILE, Options } from "./options.js";
import { readSource } from "./source.js";
import { takeButtons } from "./take.js";
import { action, count, explained, sentence, verdict } from "./words.js";

/** @import { Advice, Query } from "./api.js" */
/** @import { Source } from "./source.js" */

/** A new image starts at a quarter of its size, within these limits. */
const FIRST_SIZE = { factor: 4, min: 32, max: 256 };
const FORGET_THE_FILE = Object.fromEntries([...OF_THE_FILE, "sample", "size"].map((name) => [name, ""]));

const options = new Options();
const form = new Form(options);
const comparison = new Comparison(options);
const latest = new Latest(refresh, find("main", HTMLElement));
const status = find("#verdict", HTMLElement);
const key = find("#key", HTMLInputElement);
const smallest = find("#smallest", HTMLButtonElement);

/** @type {File | undefined} */
let file;
/** Whether the next run first looks for the smallest exact size. */
let wantsSmallest = false;
/** Whether the page itself chose to read the file as a label map. */
let hasSwitched = false;
/** A link that was made with someone's own image keeps its options for the first image that is opened. */
let keepsOptions = Boolean(options.get("size") && !options.get("sample"));

/** @param {AbortSignal} signal */
async function refresh(signal) {
  if (!file) return;
  const query = { file, parameters: options.reading, key: key.value.trim() };
  try {
    const source = await readSource(query, signal);
    form.adaptTo(source);
    const { width, height } = source.report.source;
    find("#source", HTMLElement).textContent =
      `${query.file.name} · ${width} × ${height} · ${count(query.file.size, "byte")}`;
    if (wantsSmallest) await findSmallest(query, signal);
    else settleDefaults(source);
    if (JSON.stringify(options.reading) === JSON.stringify(query.parameters)) await show(query, source, signal);
  } catch (error) {
    if (signal.aborted) return;
    showProblem(error instanceof Problem ? error : new Problem({ code: "failed", detail: String(error) }), query);
  }
}

/**
 * Chooses the mode and the size for an image that has none yet.
 * @param {Source} source
 */
function settleDefaults({ report, image }) {
  if (!options.get("mode") && report.warnings?.some(({ code }) => code === "classes_fused")) {
    hasSwitched = true;
    options.set({ mode: "classes" });
  }
  if (!options.get("size")) {
    const longer = Math.max(image.width, image.height);
    const size = Math.min(longer, FIRST_SIZE.max, Math.max(FIRST_SIZE.min, Math.round(longer / FIRST_SIZE.factor)));
    options.set({ size: String(size) });
  }
}

/**
 * @param {Query} query
 * @param {AbortSignal} signal
 */
async function findSmallest(query, signal) {
  wantsSmallest = false;
  Object.assign(smallest, { textContent: "Searching…", ariaDisabled: "true" });
  try {
    const parameters = { ...query.parameters, ...options.tuning, width: "1", height: "1", on_loss: "grow" };
    const { width, height } = (await thumbnail({ ...query, parameters }, signal)).report.result;
    if (!latest.isStale) options.set({ size: String(Math.max(width, height)) });
  } finally {
    Object.assign(smallest, { textContent: "Smallest exact size", ariaDisabled: null });
  }
}

/**
 * @param {Query} query
 * @param {Source} source
 * @param {AbortSignal} signal
 */
async function show(query, source, signal) {
  const parameters = { ...options.sizing, ...options.look, ...query.parameters, ...options.tuning };
  const ours = await thumbnail({ ...query, parameters }, signal);
  const showsMethods = options.get("tab") === "methods";
  const judgeOrdinary = showsMethods ? undefined : await comparison.show(source, ours, signal);

  const { warnings = [], suggestions = [] } = ours.report;
  const switched = {
    code: "switched",
    detail: "this image is a label map, so its classes are kept apart",
    remedies: ["mode=binary"],
  };
  // Two warnings may share a remedy, and only the first gets its button.
  const offered = new Set();
  const isNew = (/** @type {string} */ remedy) => !offered.has(remedy) && Boolean(offered.add(remedy));
  say(...verdict(ours.report), [
    ...(hasSwitched && options.mode === "classes" ? [advise(switched, "good")] : []),
    ...warnings.map((warning) => advise({ ...warning, remedies: warning.remedies?.filter(isNew) }, "warn")),
    ...suggestions.map((suggestion) => advise(suggestion, "")),
  ]);
  const [download, copy] = takeButtons(ours);
  refill(find("#take", HTMLElement), [Object.assign(download, { className: "primary" }), copy], status);

  if (showsMethods) await showMethods(options, query, signal);
  // While the slider moves, the next picture matters more than the verdict on the ordinary one.
  else if (!latest.isStale) await judgeOrdinary?.();
}

/**
 * @param {Problem} problem
 * @param {Query} query
 */
function showProblem({ code, message, remedies }, { file, parameters }) {
  // A file can look like a label map and still be refused as one, as a JPEG is.
  if (hasSwitched && parameters.mode && code === "bad_parameter" && Object.keys(parameters).length === 1) {
    hasSwitched = false;
    options.set({ mode: "binary" });
    return;
  }
  const needsKey = code === "unauthorized";
  const detail = needsKey ? "This service needs a valid API key." : sentence(message, remedies.length > 0);
  const again = ["unreachable", "overloaded", "failed"].includes(code) ? [button(() => latest.run(), "Try again")] : [];
  say("bad", [make("b", {}, "No thumbnail. "), detail], []);
  refill(find("#take", HTMLElement), [...remedyButtons(remedies), ...again], status);
  find("#source", HTMLElement).textContent = file.name;
  comparison.clear(`${file.name}: ${detail}`);
  clearMethods();
  if (needsKey) {
    find("#more", HTMLDetailsElement).open = true;
    key.focus();
  }
}

/**
 * @param {string} tone
 * @param {(Node | string)[]} words
 * @param {HTMLElement[]} advice
 */
function say(tone, words, advice) {
  // An open explanation would lose the word that it hangs from.
  for (const popover of document.querySelectorAll("[popover]")) {
    if (popover instanceof HTMLElement) popover.togglePopover(false);
  }
  status.className = tone;
  refill(status, words);
  refill(find("#advice", HTMLElement), advice, status);
}

/**
 * @param {Advice} advice
 * @param {string} tone
 */
function advise({ detail, remedies = [] }, tone) {
  const buttons = remedyButtons(remedies);
  const words = make("p", {}, ...explained(sentence(detail, buttons.length > 0)));
  return make("li", { className: tone }, words, make("div", { className: "actions" }, ...buttons));
}

/** @param {string[]} remedies each as `name=value` */
function remedyButtons(remedies) {
  return remedies.flatMap((text) => {
    const remedy = Object.fromEntries(new URLSearchParams(text));
    if (text === "on_loss=grow") return [button(() => smallest.click(), action(remedy))];
    return options.accepts(remedy)
      ? [
          Object.assign(
            button(() => options.set(remedy), action(remedy)),
            { title: text },
          ),
        ]
      : [];
  });
}

/**
 * @param {File} chosen
 * @param {Record<string, string>} changes
 */
function use(chosen, changes) {
  [file, hasSwitched] = [chosen, false];
  latest.abort();
  comparison.stage.fit();
  options.set(changes);
}

options.addEventListener("change", (event) => {
  const names = event instanceof CustomEvent ? String(event.detail) : "";
  if (names === "view" || names === "changes") comparison.arrange(names === "changes");
  else latest.run();
});
key.onchange = () => latest.run();
smallest.onclick = () => {
  if (smallest.ariaDisabled) return;
  wantsSmallest = true;
  latest.run();
};
listenForImages(
  (chosen) => {
    markSample("");
    use(chosen, keepsOptions ? {} : FORGET_THE_FILE);
    keepsOptions = false;
  },
  async (sample) => {
    markSample(sample);
    keepsOptions = false;
    use(await fetchSample(sample), { ...FORGET_THE_FILE, sample, size: SAMPLES.get(sample) ?? "" });
  },
);

const first = SAMPLES.has(options.get("sample")) ? options.get("sample") : "sample";
const firstFile = await fetchSample(first);
// An image that was dropped meanwhile stays.
if (!file) {
  markSample(first);
  use(firstFile, keepsOptions ? {} : { sample: first, size: options.get("size") || (SAMPLES.get(first) ?? "") });
}
