// Colours as the API spells them, and as lists of red, green, blue and alpha.

/**
 * @param {string | undefined} text hex of 3, 4, 6 or 8 digits, or `transparent`
 * @returns {number[] | undefined}
 */
export function parseColour(text = "") {
  if (text.toLowerCase() === "transparent") return [0, 0, 0, 0];
  const digits = text.match(/^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i)?.[1];
  if (!digits) return undefined;
  const long = `${digits.length <= 4 ? digits.replace(/./g, "$&$&") : digits}ff`;
  return [0, 2, 4, 6].map((start) => parseInt(long.slice(start, start + 2), 16));
}

/** @param {number[]} colour */
export const hex = (colour) => colour.slice(0, 3).reduce((text, part) => text + part.toString(16).padStart(2, "0"), "");

/**
 * The 256 steps from the background to the foreground. A colour counts only as far as it is opaque.
 * @param {number[][]} colours
 */
export function ramp([background, foreground]) {
  return Array.from({ length: 256 }, (_, level) => {
    const [back, front] = [background[3] * (255 - level), foreground[3] * level];
    const share = back + front ? front / (back + front) : 1;
    const mixed = [0, 1, 2].map((channel) => background[channel] * (1 - share) + foreground[channel] * share);
    return [...mixed, (back + front) / 255].map(Math.round);
  });
}
