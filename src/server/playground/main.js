// The playground: asks the service again whenever the image or an option changes, and says what came of it.

import { Problem, fetchSample, thumbnail } from "./api.js";
import { Comparison } from "./comparison.js";
import { button, find, make, refill } from "./dom.js";
import { Form } from "./form.js";
import { SAMPLES, listenForImages, markSample } from "./images.js";
import { Latest } from "./latest.js";
import { clearMethods, showMethods } from "./methods.js";
import { OF_THE_FILE, Options } from "./options.js";
import { isPlainPhotograph, readSource } from "./source.js";
import { takeButtons } from "./take.js";
import { action, count, sentence, verdict } from "./words.js";

/** @import { Query, Report } from "./api.js" */
/** @import { Source } from "./source.js" */

/** A new image starts at a quarter of its size, within these limits. */
const FIRST_SIZE = { factor: 4, min: 32, max: 256 };
const FORGET_THE_FILE = Object.fromEntries(OF_THE_FILE.map((name) => [name, ""]));
const PHOTOGRAPH = "This looks like a photograph. With no definite shapes to keep, it is much like an ordinary resize.";

const options = new Options();
const form = new Form(options);
const comparison = new Comparison(options);
const latest = new Latest(refresh, find("main", HTMLElement));
const status = find("#verdict", HTMLElement);
const key = find("#key", HTMLInputElement);
const smallest = find("#smallest", HTMLButtonElement);

/** @type {File | undefined} */
let file;
/** The box from which the next run first looks for an exact size. @type {number[] | undefined} */
let searchStart;
/** Whether the page itself chose to read the file as a label map. */
let hasSwitched = false;
/** A link that was made with someone's own image keeps its options for the first image that is opened. */
let keepsOptions = Boolean(options.get("width") && !options.get("sample"));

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
    if (searchStart) await findExactSize(searchStart, query, signal);
    else if (!options.get("width") && !options.get("height")) chooseSize(source);
    else if (JSON.stringify(options.reading) === JSON.stringify(query.parameters)) await show(query, source, signal);
  } catch (error) {
    if (signal.aborted) return;
    showProblem(error instanceof Problem ? error : new Problem({ code: "failed", detail: String(error) }), query);
  }
}

/** @param {Source} source */
function chooseSize({ report: { source } }) {
  const longer = Math.max(source.width, source.height);
  const size = Math.min(longer, FIRST_SIZE.max, Math.max(FIRST_SIZE.min, Math.round(longer / FIRST_SIZE.factor)));
  options.set({ width: String(size), height: String(size) });
}

/** @type {(a: number, b: number) => number} */
const commonDivisor = (a, b) => (b ? commonDivisor(b, a % b) : a);

/** @param {boolean} mayShrink */
function askForExactSize(mayShrink) {
  if (smallest.ariaDisabled) return;
  const [width, height] = ["width", "height"].map((side) => Number(options.get(side)));
  const box = [width || height, height || width];
  // A smaller box must give the picture the same proportions, which inside a box it always has.
  const least = options.get("fit") ? box.map((side) => side / commonDivisor(box[0], box[1])) : [1, 1];
  searchStart = mayShrink ? least : box;
  latest.run();
}

/**
 * @param {number[]} start
 * @param {Query} query
 * @param {AbortSignal} signal
 */
async function findExactSize([across, down], query, signal) {
  searchStart = undefined;
  Object.assign(smallest, { textContent: "Searching…", ariaDisabled: "true" });
  try {
    const parameters = { ...options.all, width: String(across), height: String(down), on_loss: "grow" };
    const { width, height } = (await thumbnail({ ...query, parameters }, signal)).report.result;
    const sides = options.get("fit") ? [width, height] : [Math.max(width, height), Math.max(width, height)];
    // The parameter stays, since without it a clean picture may be preferred to the exact one.
    if (!latest.isStale) options.set({ width: String(sides[0]), height: String(sides[1]), on_loss: "grow" });
  } finally {
    Object.assign(smallest, { textContent: "Smallest exact size", ariaDisabled: null });
  }
}

/**
 * A natural picture is made exact only on request, so the page asks for that before it says that there is no room.
 * @param {Query} query
 * @param {Source} source
 * @param {AbortSignal} signal
 */
async function exactIfPossible(query, source, signal) {
  const plain = await thumbnail(query, signal);
  if (query.parameters.render !== "natural" || plain.report.topology_preserved || source.isPhotograph) return plain;
  try {
    return await thumbnail({ ...query, parameters: { ...query.parameters, on_loss: "fail" } }, signal);
  } catch (error) {
    if (error instanceof Problem && !signal.aborted) return plain;
    throw error;
  }
}

/**
 * @param {Query} query
 * @param {Source} source
 * @param {AbortSignal} signal
 */
async function show(query, source, signal) {
  const ours = await exactIfPossible({ ...query, base: options.base, parameters: options.all }, source, signal);
  // A natural picture has this warning only if its classes would look black, and so are drawn as one shape.
  const hidesClasses =
    options.render === "natural" && ours.report.warnings.some(({ code }) => code === "classes_fused");
  if (hidesClasses && !options.get("mode")) {
    hasSwitched = true;
    options.set({ mode: "classes" });
    return;
  }
  const showsMethods = options.get("tab") === "methods";
  const judgeOrdinary = showsMethods ? undefined : await comparison.show(source, ours, signal);

  if (isPlainPhotograph(source, ours)) say("", [PHOTOGRAPH], []);
  else say(...verdict(ours.report), advice(ours.report));
  const [download, copy] = takeButtons(ours);
  refill(find("#take", HTMLElement), [Object.assign(download, { className: "primary" }), copy], status);

  if (showsMethods) await showMethods(options, query, signal);
  // While the slider moves, the next picture matters more than the verdict on the ordinary one.
  else if (!latest.isStale) await judgeOrdinary?.();
}

/**
 * The one thing to try next. A doubt about the reading comes first, since the verdict rests on that.
 * @param {Report} report
 */
function advice({ warnings: [doubt], topology_preserved }) {
  const item = (/** @type {string} */ className, /** @type {Node[]} */ ...parts) => [
    make("li", { className }, ...parts),
  ];
  if (doubt) {
    const remedy = remedyButtons(doubt.remedies ?? []).slice(0, 1);
    return item("warn", make("p", {}, sentence(doubt.detail, remedy.length > 0)), ...remedy);
  }
  const note = hasSwitched && options.mode === "classes" ? "This is a label map, so its classes are kept apart." : "";
  return [
    ...(note ? item("good", make("p", {}, note)) : []),
    ...(topology_preserved ? [] : item("remedy", ...remedyButtons(["on_loss=grow"]))),
  ];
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
  refill(find("#take", HTMLElement), [...remedyButtons(remedies).slice(0, 1), ...again], status);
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

/** @param {string[]} remedies each as `name=value` */
function remedyButtons(remedies) {
  return remedies.flatMap((text) => {
    const remedy = Object.fromEntries(new URLSearchParams(text));
    if (text === "on_loss=grow") return [button(() => askForExactSize(false), action(remedy))];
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
  [file, hasSwitched, options.base] = [chosen, false, undefined];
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
smallest.onclick = () => askForExactSize(true);
listenForImages(
  (chosen) => {
    markSample("");
    use(chosen, keepsOptions ? {} : FORGET_THE_FILE);
    keepsOptions = false;
  },
  async (sample) => {
    markSample(sample);
    keepsOptions = false;
    use(await fetchSample(sample), { ...FORGET_THE_FILE, sample, ...SAMPLES.get(sample) });
  },
);

const first = SAMPLES.has(options.get("sample")) ? options.get("sample") : "sample";
const firstFile = await fetchSample(first);
// An image that was dropped meanwhile stays.
if (!file) {
  markSample(first);
  use(firstFile, options.get("width") ? {} : { sample: first, ...SAMPLES.get(first) });
}
