// A PNG writer for the ordinary resize. A canvas writes four channels, which would make that file look needlessly large.

const SIGNATURE = [137, 80, 78, 71, 13, 10, 26, 10];
const [GRAY, INDEXED] = [0, 3];
const [NO_FILTER, SUB, UP, PAETH] = [0, 1, 2, 4];
const CRC_POLYNOMIAL = 0xedb88320;
const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  return crc;
});

const bigEndian = (/** @type {number} */ number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255);

/**
 * @param {string} name
 * @param {ArrayLike<number>} data
 */
function chunk(name, data) {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set([...bigEndian(data.length), ...new TextEncoder().encode(name)]);
  bytes.set(data, 8);
  const crc = bytes.subarray(4, -4).reduce((crc, byte) => (crc >>> 8) ^ CRC_TABLE[(crc ^ byte) & 255], ~0);
  bytes.set(bigEndian(~crc), data.length + 8);
  return bytes;
}

/**
 * @param {number} left
 * @param {number} above
 * @param {number} corner
 */
function paeth(left, above, corner) {
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}

/**
 * @param {ArrayLike<number>} levels
 * @param {number} width
 * @param {number} filter
 */
async function deflated(levels, width, filter) {
  const rows = new Uint8Array(levels.length + levels.length / width);
  for (let index = 0, out = 0; index < levels.length; index++) {
    const [hasLeft, hasAbove] = [index % width > 0, index >= width];
    if (!hasLeft) rows[out++] = filter;
    const left = hasLeft ? levels[index - 1] : 0;
    const above = hasAbove ? levels[index - width] : 0;
    const corner = hasLeft && hasAbove ? levels[index - width - 1] : 0;
    const guess = filter === PAETH ? paeth(left, above, corner) : filter === UP ? above : filter === SUB ? left : 0;
    rows[out++] = levels[index] - guess;
  }
  const stream = new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * A PNG of one byte a pixel, with whichever filter makes it smallest.
 * @param {ArrayLike<number>} levels
 * @param {number} width
 * @param {number[][]} palette the RGBA of each of the 256 levels
 */
export async function encodePng(levels, width, palette) {
  const isGray = palette.every(([red, green, blue, alpha]) => red === green && green === blue && alpha === 255);
  const samples = isGray ? Uint8Array.from(levels, (level) => palette[level][0]) : levels;
  const attempts = await Promise.all([NO_FILTER, SUB, UP, PAETH].map((filter) => deflated(samples, width, filter)));
  const header = [...bigEndian(width), ...bigEndian(levels.length / width), 8, isGray ? GRAY : INDEXED, 0, 0, 0];
  const [colours, alphas] = [palette.flatMap((colour) => colour.slice(0, 3)), palette.map((colour) => colour[3])];
  const chunks = [
    chunk("IHDR", header),
    ...(isGray ? [] : [chunk("PLTE", colours)]),
    ...(alphas.every((alpha) => alpha === 255) ? [] : [chunk("tRNS", alphas)]),
    chunk("IDAT", attempts.sort((a, b) => a.length - b.length)[0]),
    chunk("IEND", []),
  ];
  return new Blob([Uint8Array.from(SIGNATURE), ...chunks], { type: "image/png" });
}
