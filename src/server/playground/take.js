// The buttons that take a thumbnail away: as a file, or as the request that makes it.

import { curlLine, extension, thumbnailCall } from "./api.js";
import { make } from "./dom.js";

/** @import { Thumbnail } from "./api.js" */

const NOTICE_MS = 2000;

/**
 * The buttons hold no thumbnail, and so outlast every answer. A press waits for the one that the options now ask for.
 * @param {() => Promise<Thumbnail | undefined>} current
 */
export function takeButtons(current) {
  /**
   * @param {string} label
   * @param {(thumbnail: Thumbnail, button: HTMLElement) => void} take
   */
  const waitingButton = (label, take) => {
    const button = make("button", { type: "button" }, label);
    let isWaiting = false;
    button.onclick = async () => {
      if (isWaiting) return;
      isWaiting = true;
      button.textContent = "Waiting…";
      const thumbnail = await current().finally(() => {
        isWaiting = false;
        button.textContent = label;
      });
      if (thumbnail) take(thumbnail, button);
    };
    return button;
  };
  return [waitingButton("Download", download), waitingButton("Copy as curl", copy)];
}

/** @param {Thumbnail} thumbnail */
function download({ query, size, picture }) {
  const stem = [query.file.name.replace(/\.[^.]*$/, ""), query.parameters.method].filter(Boolean).join("-");
  const href = URL.createObjectURL(picture);
  make("a", { href, download: `${stem}-${size.join("x")}.${extension(picture)}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), NOTICE_MS);
}

/**
 * @param {Thumbnail} thumbnail
 * @param {HTMLElement} button
 */
async function copy({ query, picture }, button) {
  const line = curlLine(thumbnailCall(query), `thumbnail.${extension(picture)}`);
  try {
    await navigator.clipboard.writeText(line);
    button.textContent = "Copied";
    setTimeout(() => button.textContent === "Copied" && (button.textContent = "Copy as curl"), NOTICE_MS);
  } catch {
    // Pages served over plain HTTP have no clipboard, so the line is offered for copying by hand. The field goes when
    // the visitor leaves it, and so never holds the line of former options.
    const field = make("input", { value: line, readOnly: true, ariaLabel: "The curl command" });
    field.onblur = () => field.remove();
    button.after(field);
    field.focus();
    field.select();
  }
}
