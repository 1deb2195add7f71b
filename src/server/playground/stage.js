// The large comparison: two pictures of one frame, divided by a slider or set side by side, with zoom and pan.
// Places are given as shares of the frame, so the two pictures may have any sizes.

import { find } from "./dom.js";

/** @typedef {{box: number[], colour: string, isHole: boolean}} Mark a box is x, y, width and height */
/** @typedef {{image: HTMLImageElement, crop?: number[], marks: Mark[]}} Side the crop may reach beyond the image */

/** The space around the whole picture, in CSS pixels like the other lengths here. */
const MARGIN = 12;
/** A mark keeps this far from the line that it is about, so as not to hide it. In a small frame it keeps less. */
const MARK_GAP = 8;
const GAPS_PER_FRAME = 60;
const CHEQUER = 8;
const KEY_PAN = 48;
const KEY_DIVIDE = 0.05;
const ZOOM_STEP = 1.5;
const WHEEL_PER_DOUBLING = 300;
/** At the greatest zoom, this many pixels of the finer picture still fit across the frame's longer side. */
const MIN_VISIBLE_PIXELS = 8;
/** A change is shown with at least this many of the thumbnail's pixels around it. */
const CONTEXT_PIXELS = 7;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Stage {
  element = find("#stage", HTMLElement);
  canvas = find("canvas", HTMLCanvasElement, this.element);
  divider = find("#divider", HTMLElement);
  /** @type {Side[]} */
  sides = [];
  aspect = 1;
  isPaired = true;
  split = 0.5;
  zoom = 1;
  /** The place of the frame that is in the middle of the view. */
  centre = [0.5, 0.5];
  /** @type {Mark | undefined} */
  selected;
  /** @type {Map<number, number[]>} */
  #pointers = new Map();

  constructor() {
    new ResizeObserver(() => this.draw()).observe(this.element);
    find("#zoom-in", HTMLElement).onclick = () => this.#zoomBy(ZOOM_STEP);
    find("#zoom-out", HTMLElement).onclick = () => this.#zoomBy(1 / ZOOM_STEP);
    find("#zoom-fit", HTMLElement).onclick = () => this.fit();
    this.#listenToCanvas();
    this.#listenToDivider();
  }

  fit() {
    this.#zoomBy(0);
  }

  /** @param {Mark} mark */
  zoomTo(mark) {
    const [x, y, across, down] = mark.box;
    const { width, height } = this.sides[1].image;
    const wanted = [across + (2 * CONTEXT_PIXELS) / width, down + (2 * CONTEXT_PIXELS) / height];
    const zooms = this.#pane().map((room, axis) => (this.zoom * room) / (this.#frame()[axis] * wanted[axis]));
    this.selected = mark;
    this.centre = [x + across / 2, y + down / 2];
    this.#zoomBy(Math.min(...zooms) / this.zoom);
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** The size of the view in which a picture is centred. */
  #pane() {
    return [this.element.clientWidth / (this.isPaired ? 2 : 1), this.element.clientHeight];
  }

  /** The size of the frame on the screen. */
  #frame() {
    const [width, height] = this.#pane().map((room) => Math.max(1, room - 2 * MARGIN));
    const across = this.zoom * Math.min(width, height * this.aspect);
    return [across, across / this.aspect];
  }

  /** @param {number[]} shift */
  #panBy(shift) {
    this.centre = this.centre.map((place, axis) => place + shift[axis] / this.#frame()[axis]);
  }

  /**
   * @param {number} factor
   * @param {number[]} [point] the place on the canvas that stays where it is
   */
  #zoomBy(factor, point) {
    const pane = this.#pane();
    const offset = pane.map((room, axis) => (point ? (point[axis] % room) - room / 2 : 0));
    const finest = Math.max(...this.sides.flatMap(({ image }) => [image.width, image.height]));
    this.#panBy(offset);
    this.zoom = clamp(this.zoom * factor, 1, Math.max(ZOOM_STEP, finest / MIN_VISIBLE_PIXELS));
    this.#panBy(offset.map((part) => -part));
    this.draw();
  }

  #listenToCanvas() {
    const { canvas } = this;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
      const before = this.#pointers.get(pointerId);
      if (!before) return;
      const other = [...this.#pointers.values()].find((point) => point !== before);
      this.#pointers.set(pointerId, [offsetX, offsetY]);
      if (other) {
        const gap = (/** @type {number[]} */ [x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
        this.#zoomBy(gap([offsetX, offsetY]) / gap(before), other);
      } else if (this.zoom > 1) {
        this.#panBy([before[0] - offsetX, before[1] - offsetY]);
      } else if (!this.isPaired) {
        this.split = offsetX / canvas.clientWidth;
      }
      this.draw();
    };
    canvas.ondblclick = (event) => this.#zoomBy(ZOOM_STEP ** 2, [event.offsetX, event.offsetY]);
    canvas.onwheel = (event) => {
      // With nothing left to zoom out of, the wheel scrolls the page.
      if (this.zoom === 1 && event.deltaY >= 0) return;
      event.preventDefault();
      this.#zoomBy(2 ** (-event.deltaY / WHEEL_PER_DOUBLING), [event.offsetX, event.offsetY]);
    };
    canvas.onkeydown = (event) => {
      const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 }[event.key];
      const arrow = ARROWS[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || (factor === undefined && !arrow)) return;
      event.preventDefault();
      if (arrow) this.#panBy(arrow.map((step) => step * KEY_PAN));
      this.#zoomBy(factor ?? 1);
    };
  }

  #listenToDivider() {
    const { divider } = this;
    divider.onpointerdown = (event) => divider.setPointerCapture(event.pointerId);
    divider.onpointermove = (event) => {
      if (!divider.hasPointerCapture(event.pointerId)) return;
      const { left, width } = this.element.getBoundingClientRect();
      this.split = (event.clientX - left) / width;
      this.draw();
    };
    divider.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      const step = arrow ? (arrow[0] - arrow[1]) * KEY_DIVIDE : { Home: -1, End: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.split += step;
      this.draw();
    };
  }

  draw() {
    const pane = this.#pane();
    const frame = this.#frame();
    const ratio = devicePixelRatio;
    const context = this.canvas.getContext("2d");
    if (!context || !pane[0]) return;
    this.centre = this.centre.map((place, axis) => {
      const half = Math.min(0.5, (pane[axis] / 2 - MARGIN) / frame[axis]);
      return clamp(place, half, 1 - half);
    });
    this.split = clamp(this.split, 0, 1);
    this.element.classList.toggle("zoomed", this.zoom > 1);
    this.divider.hidden = this.isPaired || !this.sides.length;
    this.divider.style.left = `${100 * this.split}%`;
    this.divider.ariaValueNow = String(Math.round(100 * this.split));

    const width = this.element.clientWidth;
    this.canvas.width = width * ratio;
    this.canvas.height = pane[1] * ratio;
    context.scale(ratio, ratio);
    const border = width * (this.isPaired ? 0.5 : this.split);
    const gap = this.isPaired ? 3 : 0;
    this.sides.forEach((side, index) => {
      const [left, top] = pane.map((room, axis) => room / 2 - this.centre[axis] * frame[axis]);
      context.save();
      context.beginPath();
      context.rect(index ? border + gap : 0, 0, index ? width : border - gap, pane[1]);
      context.clip();
      context.translate(Math.round(left + (this.isPaired ? index * border : 0)), Math.round(top));
      paint(context, side, frame.map(Math.round), this.selected);
      context.restore();
    });
  }
}

/**
 * @param {CanvasRenderingContext2D} context with its origin at the frame's corner
 * @param {Side} side
 * @param {number[]} frame
 * @param {Mark | undefined} selected
 */
function paint(context, { image, crop, marks }, [width, height], selected) {
  const [x, y, across, down] = crop ?? [0, 0, image.width, image.height];
  context.fillStyle = context.createPattern(CHEQUERS, "repeat") ?? "white";
  context.fillRect(0, 0, width, height);
  // Enlarged pixels stay square. A picture shown smaller needs smoothing, or the browser itself would drop thin lines.
  context.imageSmoothingEnabled = width * devicePixelRatio < 2 * across;
  context.imageSmoothingQuality = "high";
  context.drawImage(image, x, y, across, down, 0, 0, width, height);

  const gap = Math.min(MARK_GAP, Math.max(width, height) / GAPS_PER_FRAME);
  for (const { box, colour, isHole } of selected ? [selected] : marks) {
    const boxWidth = box[2] * width;
    const boxHeight = box[3] * height;
    const [padX, padY] = [boxWidth, boxHeight].map((side) => (isHole && side > 3 * gap ? -gap : gap));
    const outline = new Path2D();
    outline.rect(box[0] * width - padX, box[1] * height - padY, boxWidth + 2 * padX, boxHeight + 2 * padY);
    context.strokeStyle = colour;
    context.lineWidth = selected ? 3 : 1.5;
    context.stroke(outline);
  }
}

/** The pattern that shows through a transparent picture. */
const CHEQUERS = new OffscreenCanvas(2 * CHEQUER, 2 * CHEQUER);
const tile = CHEQUERS.getContext("2d");
for (const square of [0, 1, 2, 3]) {
  if (!tile) break;
  tile.fillStyle = square % 3 ? "#d9dce1" : "#fff";
  tile.fillRect((square % 2) * CHEQUER, (square >> 1) * CHEQUER, CHEQUER, CHEQUER);
}
