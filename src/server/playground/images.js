// The ways in which an image arrives: picked, dropped, pasted, or as a sample.

import { find } from "./dom.js";

/** Each sample, with a size at which it shows what an ordinary resize loses. @type {Map<string, string>} */
export const SAMPLES = new Map([
  ["sample", "64"],
  ["page", "320"],
  ["street", "144"],
  ["branches", "96"],
  ["cells", "96"],
  ["maze", "48"],
]);

/** @param {string} name */
export async function fetchSample(name) {
  const response = await fetch(`assets/${name}.png`);
  return new File([await response.blob()], `${name}.png`);
}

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
