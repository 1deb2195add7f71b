// Keeps the controls and the options in step.

import { hex, parseColour } from "./colours.js";
import { button, find, make, refill } from "./dom.js";

/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */

const MIN_SLIDER_SIZE = 8;
/** The slider is logarithmic, since 32 and 40 differ as much as 320 and 400 do. */
const STEPS_PER_DOUBLING = 12;

const form = find("#options", HTMLFormElement);
const slider = find("#size-slider", HTMLInputElement);
const pickers = [find("#background", HTMLInputElement), find("#color", HTMLInputElement)];
const transparent = find("#transparent", HTMLInputElement);
const tabs = [find("#tab-compare", HTMLElement), find("#tab-methods", HTMLElement)];

const position = (/** @type {number} */ size) => STEPS_PER_DOUBLING * Math.log2(size);

export class Form {
  #longest = 512;
  /** The source's own background and foreground. @type {number[][]} */
  #colours = [];

  /** @param {Options} options */
  constructor(options) {
    this.options = options;
    options.addEventListener("change", () => this.#reflect());
    form.onsubmit = (event) => event.preventDefault();
    // Some of the form's fields lie outside it, so their events do not pass through it.
    document.addEventListener("change", ({ target: field }) => {
      if (!(field instanceof HTMLInputElement || field instanceof HTMLSelectElement) || !field.name) return;
      const isOff = field instanceof HTMLInputElement && field.type === "checkbox" && !field.checked;
      if (field.reportValidity()) options.set({ [field.name]: isOff ? "" : field.value.trim() });
    });

    slider.oninput = () => {
      const size = Math.min(this.#longest, Math.round(2 ** (slider.valueAsNumber / STEPS_PER_DOUBLING)));
      if (String(size) !== options.get("size")) options.set({ size: String(size) });
    };
    find("#colours", HTMLElement).oninput = ({ target }) => {
      const [background, color] = pickers.map((picker) => picker.value.slice(1));
      options.set({ color, background: transparent.checked && target !== pickers[0] ? "transparent" : background });
    };
    tabs.forEach((tab, index) => {
      tab.onclick = () => options.set({ tab: tab.dataset.tab ?? "" });
      tab.onkeydown = ({ key }) => {
        if (key !== "ArrowLeft" && key !== "ArrowRight") return;
        tabs[1 - index].focus();
        tabs[1 - index].click();
      };
    });
    this.#reflect();
  }

  /** @param {Source} source */
  adaptTo({ image, mask }) {
    this.#longest = Math.max(image.width, image.height);
    this.#colours = mask?.colours ?? [];
    this.#reflectSize();
    this.#reflectColours();
  }

  #reflect() {
    const { options } = this;
    const tab = options.get("tab") === "methods" ? "methods" : "compare";
    Object.assign(document.body.dataset, { shownMode: options.mode, shownTab: tab });
    for (const each of tabs) {
      const isShown = each.id === `tab-${tab}`;
      Object.assign(each, { ariaSelected: String(isShown), tabIndex: isShown ? 0 : -1 });
      find(`#${each.getAttribute("aria-controls")}`, HTMLElement).hidden = !isShown;
    }
    for (const field of form.elements) {
      if (field instanceof HTMLSelectElement) {
        const choices = [...field.options];
        for (const choice of choices) choice.disabled = (choice.dataset.mode ?? options.mode) !== options.mode;
        const offered = choices.filter((choice) => !choice.disabled);
        (offered.find((choice) => choice.value === options.get(field.name)) ?? offered[0]).selected = true;
      } else if (field instanceof HTMLInputElement && field.name) {
        const value = field.name === "mode" ? options.mode : options.get(field.name);
        // The first radio button of a group is the default, and stands for unknown values too.
        if (field.type === "radio") field.checked = field.value === value || !field.value;
        else if (field.type === "checkbox") field.checked = field.value === value;
        else field.value = value;
      }
    }
    this.#reflectSize();
    this.#reflectColours();
    this.#listSettings();
  }

  #reflectSize() {
    const size = Number(this.options.get("size"));
    slider.min = String(Math.floor(position(Math.min(MIN_SLIDER_SIZE, this.#longest / 2))));
    slider.max = String(Math.ceil(position(this.#longest)));
    // Several small positions give one size, and a slider that was put back among them could never leave.
    if (Math.round(2 ** (slider.valueAsNumber / STEPS_PER_DOUBLING)) !== size) slider.value = String(position(size));
    slider.ariaValueText = `${size} pixels`;
  }

  #reflectColours() {
    pickers.forEach((picker, index) => {
      const colour = parseColour(this.options.get(picker.id)) ?? this.#colours[index];
      if (colour?.[3]) picker.value = `#${hex(colour)}`;
      if (colour && index === 0) transparent.checked = !colour[3];
    });
  }

  /** Each parameter that differs from its default is shown as a button that takes it back. */
  #listSettings() {
    const { options } = this;
    const settings = Object.entries({ ...options.reading, ...options.tuning, ...options.colours });
    const undo = (/** @type {string[]} */ [name, value]) => {
      const chip = button(() => options.set({ [name]: "" }), make("code", {}, `${name}=${value}`), " ×");
      return Object.assign(chip, { ariaLabel: `Take back ${name}=${value}` });
    };
    const chips = settings.filter(([name]) => name !== "mode").map(undo);
    refill(find("#settings", HTMLElement), chips, find("#verdict", HTMLElement));
  }
}
