// The playground: asks the service again whenever the image or an option changes, and shows what came of it.

import { Problem, checkedThumbnail, fetchSample, uncheckedThumbnail } from "./api.js";
import { Comparison } from "./comparison.js";
import { find } from "./dom.js";
import { findExactSize } from "./exact.js";
import { Form } from "./form.js";
import { listenForImages } from "./images.js";
import { Latest } from "./latest.js";
import { Methods } from "./methods.js";
import { Options } from "./options.js";
import { Outcome } from "./outcome.js";
import { refusal } from "./refusals.js";
import { describeSource } from "./source.js";
import { fileSize } from "./words.js";

/** @import { Query, Thumbnail } from "./api.js" */
/** @import { ThumbnailRequest } from "./request.js" */

const options = new Options();
/** @type {Latest<Thumbnail>} */
const latest = new Latest(refresh, find("main", HTMLElement));
const form = new Form(options);
const outcome = new Outcome(options, latest);
const comparison = new Comparison(options);
const methods = new Methods(latest);
const key = find("#key", HTMLInputElement);
const caption = find("#source", HTMLElement);

/** @param {AbortSignal} signal */
async function refresh(signal) {
  outcome.offerThumbnail(true);
  try {
    const sample = options.get("sample");
    const file = sample ? await fetchSample(sample) : options.file;
    signal.throwIfAborted();
    if (!file) return askForFile();
    const upload = { file, key: key.value.trim() };
    await describe(upload, signal);
    // The description may be of another page than the options now name.
    if (latest.isStale) return;

    const { request } = options;
    const query = { ...upload, base: request.base, parameters: request.parameters };
    if (options.get("search") && request.usesMethod) await search(query, signal);
    else if (options.get("tab") === "methods") await showMethods(request, upload, signal);
    else await showComparison(request, query, signal);
  } catch (error) {
    if (signal.aborted || latest.isStale) return;
    showProblem(error instanceof Problem ? error : new Problem({ code: "failed", detail: String(error) }));
  }
}

function askForFile() {
  const text = `Open “${options.get("file")}” again to go on with these settings. Any other image starts afresh.`;
  outcome.showNote(text);
  outcome.offerThumbnail(false);
  clearPictures("A page cannot keep your file when it is loaded again. Open it, drop it here or paste it.");
}

/**
 * Learns what the image is, and fits the form to that.
 * @param {Omit<Query, "parameters">} upload
 * @param {AbortSignal} signal
 */
async function describe(upload, signal) {
  const { name, size } = upload.file;
  try {
    const source = await describeSource(upload, options.request, signal);
    options.source = source;
    caption.textContent = `${name} · ${source.width} × ${source.height} · ${fileSize(size)}`;
  } catch (error) {
    signal.throwIfAborted();
    options.source = undefined;
    caption.textContent = name;
    throw error;
  } finally {
    form.reflect();
  }
}

/**
 * @param {Query} query
 * @param {AbortSignal} signal
 */
async function search(query, signal) {
  const found = await findExactSize(query, options.get("search") === "smallest", signal);
  if (!latest.isStale) options.set(found);
}

/**
 * @param {ThumbnailRequest} request
 * @param {Query} query
 * @param {AbortSignal} signal
 */
async function showComparison(request, query, signal) {
  /** @type {Thumbnail} */
  const ours = await (request.kind === "picture" ? uncheckedThumbnail : checkedThumbnail)(query, signal);
  const judgeOrdinary = await comparison.show(request, ours, signal);
  form.showForeground(ours.report?.source.foreground);
  outcome.showThumbnail(ours);
  latest.deliver(ours);
  // While the slider moves, the next picture matters more than the verdict on the ordinary one.
  if (!latest.isStale) await judgeOrdinary?.();
}

/**
 * @param {ThumbnailRequest} request
 * @param {Omit<Query, "parameters">} upload
 * @param {AbortSignal} signal
 */
async function showMethods(request, upload, signal) {
  if (request.kind === "picture") {
    methods.clear("A picture has one method, which the tab “Compare” shows.");
    outcome.showNote("These methods are for masks and label maps, and this is a picture.", ["kind=mask"]);
    return;
  }
  outcome.showNote("Trying each method…");
  const answers = methods.show(request, upload, signal);
  // Each card now has its own answer to wait for.
  latest.deliver(undefined);
  outcome.showMethods(await answers);
}

/** @param {Problem} problem */
function showProblem(problem) {
  outcome.showProblem(problem);
  clearPictures(refusal(problem));
  if (problem.code === "unauthorized") {
    find("#more", HTMLDetailsElement).open = true;
    key.focus();
  }
}

/** @param {string} message what stands in their place on both tabs */
function clearPictures(message) {
  comparison.clear(message);
  methods.clear(message);
}

options.addEventListener("open", () => {
  latest.abort();
  comparison.stage.fit();
});
options.addEventListener("change", (event) => {
  const names = event instanceof CustomEvent ? String(event.detail) : "";
  if (names === "view" || names === "changes") comparison.arrange(names === "changes");
  else latest.run();
});
key.onchange = () => latest.run();
listenForImages(options);
