// The ways in which an image arrives: picked, dropped, pasted, or as a sample.

import { find } from "./dom.js";

/** Each sample, with options under which it shows what an ordinary resize loses. */
export const SAMPLES = new Map(
  Object.entries({
    sample: "width=64&height=64&render=smooth&changes=true",
    transit: "width=128&height=128",
    page: "width=320&height=320",
    street: "width=96&height=96&mode=classes",
    branches: "width=96&height=96&render=smooth",
    cells: "width=96&height=96&render=smooth",
    maze: "width=48&height=48&render=smooth&foreground=dark",
  }).map(([name, query]) => [name, Object.fromEntries(new URLSearchParams(query))]),
);

/**
 * @param {(file: File) => void} useFile
 * @param {(name: string) => void} useSample
 */
export function listenForImages(useFile, useSample) {
  const use = (/** @type {FileList | null | undefined} */ files) => files?.[0] && useFile(files[0]);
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
  for (const sample of find("#samples", HTMLElement).querySelectorAll("button")) {
    sample.onclick = () => useSample(sample.dataset.sample ?? "");
  }
}

/** @param {string} name of the sample on show, or empty */
export function markSample(name) {
  for (const sample of find("#samples", HTMLElement).querySelectorAll("button")) {
    sample.ariaPressed = String(sample.dataset.sample === name);
  }
}
