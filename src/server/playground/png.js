// A PNG writer for the ordinary resize. A canvas writes four channels, which would make its byte count unfair.

const SIGNATURE = [137, 80, 78, 71, 13, 10, 26, 10];
const [GRAY, INDEXED, GRAY_ALPHA] = [0, 3, 4];
const [NO_FILTER, SUB, UP, PAETH] = [0, 1, 2, 4];
const [RED, ALPHA] = [0, 3];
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
 * @param {ArrayLike<number>} samples
 * @param {number} stride the bytes of a row
 * @param {number} channels
 * @param {number} filter
 */
async function deflated(samples, stride, channels, filter) {
  const rows = new Uint8Array(samples.length + samples.length / stride);
  for (let index = 0, out = 0; index < samples.length; index++) {
    if (index % stride === 0) rows[out++] = filter;
    const [hasLeft, hasAbove] = [index % stride >= channels, index >= stride];
    const left = hasLeft ? samples[index - channels] : 0;
    const above = hasAbove ? samples[index - stride] : 0;
    const corner = hasLeft && hasAbove ? samples[index - stride - channels] : 0;
    const guess = filter === PAETH ? paeth(left, above, corner) : filter === UP ? above : filter === SUB ? left : 0;
    rows[out++] = samples[index] - guess;
  }
  const stream = new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * A PNG of 8 bits a sample, with whichever colour type and filter make it smallest.
 * @param {ArrayLike<number>} levels
 * @param {number} width
 * @param {number[][]} palette the RGBA of each of the 256 levels
 */
export async function encodePng(levels, width, palette) {
  const [colours, alphas] = [palette.flatMap((colour) => colour.slice(0, 3)), palette.map((colour) => colour[3])];
  const isGray = palette.every(([red, green, blue]) => red === green && green === blue);
  const isOpaque = alphas.every((alpha) => alpha === 255);
  /** @type {(type: number, channels: number[], tables: Uint8Array<ArrayBuffer>[]) => Promise<Blob>[]} */
  const attempts = (type, channels, tables) => {
    const count = channels.length || 1;
    const samples = new Uint8Array(levels.length * count).map((_, index) => {
      const level = levels[Math.floor(index / count)];
      return type === INDEXED ? level : palette[level][channels[index % count]];
    });
    const header = chunk("IHDR", [...bigEndian(width), ...bigEndian(levels.length / width), 8, type, 0, 0, 0]);
    return [NO_FILTER, SUB, UP, PAETH].map(async (filter) => {
      const data = chunk("IDAT", await deflated(samples, width * count, count, filter));
      return new Blob([Uint8Array.from(SIGNATURE), header, ...tables, data, chunk("IEND", [])], { type: "image/png" });
    });
  };
  const tables = [chunk("PLTE", colours), ...(isOpaque ? [] : [chunk("tRNS", alphas)])];
  const files = await Promise.all([
    ...(isGray && isOpaque ? attempts(GRAY, [RED], []) : attempts(INDEXED, [], tables)),
    ...(isGray && !isOpaque ? attempts(GRAY_ALPHA, [RED, ALPHA], []) : []),
  ]);
  return files.sort((a, b) => a.size - b.size)[0];
}
