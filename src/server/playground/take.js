// The buttons that take a thumbnail away: as a file, or as the request that makes it.

import { curlLine, extension, thumbnailCall } from "./api.js";
import { button, make } from "./dom.js";

/** @import { Thumbnail } from "./api.js" */

const NOTICE_MS = 2000;

/**
 * The download is the very file that the page shows.
 * @param {Thumbnail} thumbnail
 */
export function takeButtons({ query, report, picture }) {
  const ending = extension(picture);
  const stem = [query.file.name.replace(/\.[^.]*$/, ""), query.parameters.method].filter(Boolean).join("-");
  const download = button(() => {
    const href = URL.createObjectURL(picture);
    make("a", { href, download: `${stem}-${report.result.width}x${report.result.height}.${ending}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), NOTICE_MS);
  }, "Download");

  const copy = button(async () => {
    const line = curlLine(thumbnailCall(query), `thumbnail.${ending}`);
    try {
      await navigator.clipboard.writeText(line);
      copy.textContent = "Copied";
      setTimeout(() => (copy.textContent = "Copy as curl"), NOTICE_MS);
    } catch {
      // Pages served over plain HTTP have no clipboard, so the line is offered for copying by hand.
      const field = make("input", { value: line, readOnly: true, ariaLabel: "The curl command" });
      copy.replaceWith(field);
      field.select();
    }
  }, "Copy as curl");
  return [download, copy];
}
