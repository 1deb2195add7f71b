// The ways in which an image arrives: picked, dropped, pasted, as a sample, or named by the page's URL.

import { find } from "./dom.js";
import { parseOptions } from "./options.js";

/** @import { Options } from "./options.js" */

/** Each sample, with options under which it shows what an ordinary resize loses. */
const SAMPLES = new Map(
  Object.entries({
    sample: "width=64&render=smooth&changes=true",
    chart: "width=200",
    page: "width=256&render=smooth",
    street: "width=96",
    branches: "width=96&render=smooth",
    cells: "width=96&render=smooth",
    maze: "width=48&render=smooth&foreground=dark",
  }).map(([sample, query]) => [sample, { sample, ...parseOptions(query) }]),
);

/** @param {Options} options */
export function listenForImages(options) {
  const use = (/** @type {FileList | null | undefined} */ files) => files?.[0] && options.openFile(files[0]);
  const picker = find("#file", HTMLInputElement);
  picker.onchange = () => {
    use(picker.files);
    // Otherwise picking the same file again would do nothing.
    picker.value = "";
  };
  document.addEventListener("paste", (event) => use(event.clipboardData?.files));
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", event.dataTransfer?.types.includes("Files"));
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    use(event.dataTransfer?.files);
  };
  for (const button of find("#samples", HTMLElement).querySelectorAll("button")) {
    const { sample = "" } = button.dataset;
    button.onclick = () => options.openSample(SAMPLES.get(sample) ?? {});
    options.addEventListener("change", () => (button.ariaPressed = String(options.get("sample") === sample)));
  }
  followLink(options);
}

/**
 * Starts with what the URL names. If that is a sample without a size, the sample's own options fill the gaps.
 * @param {Options} options
 */
function followLink(options) {
  const linked = parseOptions(location.search);
  const sample = SAMPLES.has(linked.sample) ? linked.sample : "sample";
  if (linked.file) options.set({ sample: "" });
  else options.openSample({ ...(!linked.width && !linked.height && SAMPLES.get(sample)), ...linked, sample });
}
