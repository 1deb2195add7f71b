// Keeps the controls and the options in step.

import { button, find, make, refill } from "./dom.js";

/** @import { Options } from "./options.js" */
/** @import { Source } from "./source.js" */

const MIN_SLIDER_SIZE = 8;
/** The slider is logarithmic, since 32 and 40 differ as much as 320 and 400 do. */
const STEPS_PER_DOUBLING = 12;

const form = find("#options", HTMLFormElement);
const slider = find("#size-slider", HTMLInputElement);
const pickers = [find("#background", HTMLInputElement), find("#color", HTMLInputElement)];
const basePicker = find("#base", HTMLInputElement);
const transparent = find("#transparent", HTMLInputElement);
const tabs = [find("#tab-compare", HTMLElement), find("#tab-methods", HTMLElement)];

/** The background and the shape, as the service draws them for each foreground. @type {Record<string, string[]>} */
const OWN_COLOURS = { dark: ["ffffff", "000000"], light: ["000000", "ffffff"], alpha: ["transparent", "000000"] };
const ON_A_BASE = ["transparent", "ff3b30"];

const position = (/** @type {number} */ size) => STEPS_PER_DOUBLING * Math.log2(size);

export class Form {
  #longest = 512;
  #foreground = "dark";
  #pages = 1;
  /** The sides of the box, as shares of the longer. @type {number[] | undefined} */
  #box;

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
      if (size === this.#size) return;
      // The box keeps the proportions that it had when the slider was taken, which rounding would wear away.
      this.#box ??= ["width", "height"].map((side) => Number(options.get(side)) / this.#size || 1);
      const [width, height] = this.#box.map((share) => String(Math.max(1, Math.round(share * size))));
      options.set({ width, height });
    };
    slider.onblur = () => (this.#box = undefined);
    basePicker.onchange = () => {
      options.setBase(basePicker.files?.[0]);
      basePicker.value = "";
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
  adaptTo({ report: { source } }) {
    this.#longest = Math.max(source.width, source.height);
    [this.#foreground, this.#pages] = [source.foreground ?? "dark", source.pages];
    this.#reflectSource();
  }

  /** The longer side of the box. */
  get #size() {
    return Math.max(Number(this.options.get("width")), Number(this.options.get("height")));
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
        const value = field.name === "render" ? options.render : options.get(field.name);
        (offered.find((choice) => choice.value === value) ?? offered[0]).selected = true;
      } else if (field instanceof HTMLInputElement && field.name) {
        const value = field.name === "mode" ? options.mode : options.get(field.name);
        // The first radio button of a group is the default, and stands for unknown values too.
        if (field.type === "radio") field.checked = field.value === value || !field.value;
        else if (field.type === "checkbox") field.checked = field.value === value;
        else field.value = value;
      }
    }
    this.#reflectSource();
    this.#listSettings();
  }

  /** Sets the controls that also depend on the source. */
  #reflectSource() {
    this.#reflectSize();
    this.#reflectColours();
    find("#paging", HTMLElement).hidden = this.#pages === 1 && !this.options.get("page");
    find("#pages", HTMLElement).textContent = `of ${this.#pages}`;
    find("[name=page]", HTMLInputElement).max = String(this.#pages);
  }

  #reflectSize() {
    const size = this.#size;
    slider.min = String(Math.floor(position(Math.min(MIN_SLIDER_SIZE, this.#longest / 2))));
    slider.max = String(Math.ceil(position(this.#longest)));
    // Several small positions give one size, and a slider that was put back among them could never leave.
    if (Math.round(2 ** (slider.valueAsNumber / STEPS_PER_DOUBLING)) !== size) slider.value = String(position(size));
    slider.ariaValueText = `${size} pixels`;
  }

  #reflectColours() {
    const { options } = this;
    find("#colours", HTMLElement).hidden = !options.takesColours;
    pickers.forEach((picker, index) => {
      const colour = options.get(picker.id) || (options.base ? ON_A_BASE : OWN_COLOURS[this.#foreground])[index];
      if (/^[\da-f]{6}$/i.test(colour)) picker.value = `#${colour}`;
      if (index === 0) transparent.checked = colour === "transparent";
    });
  }

  /** Each parameter that differs from its default is shown as a button that takes it back. */
  #listSettings() {
    const { options } = this;
    const chip = (/** @type {string} */ text, /** @type {() => void} */ undo) =>
      Object.assign(button(undo, make("code", {}, text), " ×"), { ariaLabel: `Take back ${text}` });
    const shownElsewhere = ["mode", "render", "format", "page", "width", "height", "fit"];
    const settings = Object.entries(options.all).filter(([name]) => !shownElsewhere.includes(name));
    const chips = settings.map(([name, value]) => chip(`${name}=${value}`, () => options.set({ [name]: "" })));
    if (options.base) chips.push(chip(`base=${options.base.name}`, () => options.setBase(undefined)));
    refill(find("#settings", HTMLElement), chips, find("#verdict", HTMLElement));
  }
}
