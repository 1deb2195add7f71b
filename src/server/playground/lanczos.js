// The ordinary resize: Lanczos with three lobes, as in Pillow and libvips, of the source as the service read it.
// It works on runs of pixels, so that it keeps up with the size slider on a large scan.

const LOBES = 3;
/** A large source is read in strips of about this many pixels, since phones limit the size of a canvas. */
const STRIP_PIXELS = 1 << 22;

/**
 * A picture of two colours.
 * @typedef {object} Mask
 * @property {number} width
 * @property {number[][]} rows for each row, the start and end of each run of foreground
 * @property {number[][]} colours the RGBA of the background and of the foreground
 */

/**
 * @param {ImageBitmap} image a binary picture from the service, in the source's own polarity
 * @param {string | undefined} foreground `dark`, `light` or `alpha`
 * @returns {Mask}
 */
export function readMask(image, foreground) {
  const { width, height } = image;
  const strip = Math.min(height, Math.ceil(STRIP_PIXELS / width));
  const context = new OffscreenCanvas(width, strip).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("this browser has no canvas");
  context.globalCompositeOperation = "copy";
  const [channel, isDark] = [foreground === "alpha" ? 3 : 0, foreground === "dark"];
  const [black, white] = [0, 255].map((tone) => [tone, tone, tone, 255]);
  const colours = isDark ? [white, black] : [foreground === "alpha" ? [0, 0, 0, 0] : black, white];
  const rows = [];
  for (let top = 0; top < height; top += strip) {
    context.drawImage(image, 0, -top);
    const { data } = context.getImageData(0, 0, width, Math.min(strip, height - top));
    for (let start = 0; start < data.length; start += 4 * width) {
      const edges = [];
      for (let x = 0, inside = false; x <= width; x++) {
        const isSet = x < width && data[start + 4 * x + channel] >= 128 !== isDark;
        if (isSet !== inside) edges.push(x);
        inside = isSet;
      }
      if (edges.length) colours[1] = [...data.subarray(start + 4 * edges[0], start + 4 * edges[0] + 4)];
      rows.push(edges);
    }
  }
  return { width, rows, colours };
}

/**
 * For each of `count` results along a side: its first source pixel, and the running total of its weights from there.
 * @param {number} pixels
 * @param {number} count
 */
function windows(pixels, count) {
  const sinc = (/** @type {number} */ x) => (x ? Math.sin(Math.PI * x) / (Math.PI * x) : 1);
  const stretch = Math.max(1, pixels / count);
  return Array.from({ length: count }, (_, index) => {
    const centre = ((index + 0.5) * pixels) / count;
    const first = Math.max(0, Math.round(centre - LOBES * stretch));
    const totals = new Float64Array(Math.min(pixels, Math.round(centre + LOBES * stretch)) - first + 1);
    for (let tap = 1; tap < totals.length; tap++) {
      const distance = (first + tap - 0.5 - centre) / stretch;
      totals[tap] = totals[tap - 1] + sinc(distance) * sinc(distance / LOBES);
    }
    return { first, totals: totals.map((total) => total / totals[totals.length - 1]) };
  });
}

/**
 * How much of each result pixel is foreground, from 0 to 255.
 * @param {Mask} mask
 * @param {number} width
 * @param {number} height
 */
export function lanczos(mask, width, height) {
  const columns = windows(mask.width, width);
  const [scale, spread] = [width / mask.width, Math.ceil(LOBES * Math.max(1, width / mask.width)) + 1];
  const narrowed = mask.rows.map((edges) => {
    const row = new Float32Array(edges.length && width);
    for (let run = 0; run < edges.length; run += 2) {
      const [start, end] = [edges[run], edges[run + 1]];
      for (let x = Math.max(0, Math.floor(start * scale) - spread); x < Math.min(width, end * scale + spread); x++) {
        const { first, totals } = columns[x];
        const [from, to] = [Math.max(start - first, 0), Math.min(end - first, totals.length - 1)];
        if (from < to) row[x] += totals[to] - totals[from];
      }
    }
    return row;
  });
  const levels = new Uint8ClampedArray(width * height);
  windows(mask.rows.length, height).forEach(({ first, totals }, y) => {
    const sums = new Float32Array(width);
    for (let tap = 1; tap < totals.length; tap++) {
      const [row, weight] = [narrowed[first + tap - 1], 255 * (totals[tap] - totals[tap - 1])];
      for (let x = 0; x < row.length; x++) sums[x] += weight * row[x];
    }
    levels.set(sums, y * width);
  });
  return levels;
}
