// Keeps the controls and the options in step.

import { button, find, make, refill } from "./dom.js";

/** @import { Options } from "./options.js" */
/** @import { ThumbnailRequest } from "./request.js" */

const MIN_SLIDER_SIZE = 8;
/** The slider ends here while the size of the source is not known. */
const UNKNOWN_SIDE = 512;
/** The slider is logarithmic, since 32 and 40 differ as much as 320 and 400 do. */
const STEPS_PER_DOUBLING = 12;

const form = find("#options", HTMLFormElement);
const slider = find("#size-slider", HTMLInputElement);
const smallest = find("#smallest", HTMLButtonElement);
const pickers = [find("#background", HTMLInputElement), find("#color", HTMLInputElement)];
const basePicker = find("#base", HTMLInputElement);
const transparent = find("#transparent", HTMLInputElement);
const tabs = [find("#tab-compare", HTMLElement), find("#tab-methods", HTMLElement)];

/** The background and the shape, as the service draws them for each foreground. @type {Record<string, string[]>} */
const OWN_COLOURS = { dark: ["ffffff", "000000"], light: ["000000", "ffffff"], alpha: ["transparent", "000000"] };
const ON_A_BASE = ["transparent", "ff3b30"];
/** The parameters whose controls are always in sight, and so need no button in the list of settings. */
const IN_SIGHT = ["mode", "render", "format", "quality", "page", "width", "height", "fit", "gravity"];

const position = (/** @type {number} */ size) => STEPS_PER_DOUBLING * Math.log2(size);
/** The longer side of the box. */
const boxSize = (/** @type {ThumbnailRequest} */ { box }) => Math.max(0, ...Object.values(box).map(Number));
/** The longer side of the source, which is where the slider ends. */
const longestSide = (/** @type {ThumbnailRequest} */ { source }) =>
  source ? Math.max(source.width, source.height) : UNKNOWN_SIDE;

export class Form {
  #foreground = "dark";
  /** The field that holds text which is not yet an option, and must not be written over. @type {EventTarget | null} */
  #typedIn = null;
  /** The sides of the box, as shares of the longer. @type {[string, number][] | undefined} */
  #shares;

  /** @param {Options} options */
  constructor(options) {
    this.options = options;
    options.addEventListener("change", () => this.reflect());
    form.onsubmit = (event) => event.preventDefault();
    form.oninput = ({ target }) => (this.#typedIn = target);
    form.addEventListener("focusout", () => (this.#typedIn = null));
    // Some of the form's fields lie outside it, so their events do not pass through it.
    document.addEventListener("change", ({ target: field }) => {
      if (!(field instanceof HTMLInputElement || field instanceof HTMLSelectElement) || !field.name) return;
      const isOff = field instanceof HTMLInputElement && field.type === "checkbox" && !field.checked;
      this.#typedIn = null;
      // Even a bad value becomes the option, so that the answer is the service's refusal and not a former thumbnail.
      options.set({ [field.name]: isOff ? "" : field.value.trim() });
    });

    slider.oninput = () => {
      const { request } = options;
      const size = Math.min(longestSide(request), Math.round(2 ** (slider.valueAsNumber / STEPS_PER_DOUBLING)));
      if (size === boxSize(request)) return;
      // The box keeps the proportions that it had when the slider was taken, which rounding would wear away.
      this.#shares ??= Object.entries(request.box).map(([name, side]) => [name, Number(side) / boxSize(request) || 1]);
      const sides = this.#shares.map(([name, share]) => [name, String(Math.max(1, Math.round(share * size)))]);
      options.set(Object.fromEntries(sides));
    };
    slider.onblur = () => (this.#shares = undefined);
    options.addEventListener("open", () => (this.#shares = undefined));
    smallest.onclick = () => options.set({ search: "smallest" });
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
  }

  /** @param {string} foreground the tone that the service took for the shape, which decides the default colours */
  showForeground(foreground = "dark") {
    this.#foreground = foreground;
    this.#reflectColours(this.options.request);
  }

  /** Sets every control from the options and from what is known of the source. */
  reflect() {
    const { request } = this.options;
    document.body.dataset.shownKind = request.kind;
    this.#reflectTabs();
    this.#reflectFields(request);
    this.#reflectSize(request);
    this.#reflectColours(request);
    this.#listSettings(request);

    const pages = request.source?.pages;
    find("#paging", HTMLElement).hidden = (pages ?? 1) === 1 && !this.options.get("page");
    find("#pages", HTMLElement).textContent = pages ? `of ${pages}` : "";
    find("[name=page]", HTMLInputElement).max = String(pages ?? "");
    find("#gravity", HTMLElement).hidden = !request.takesGravity;
    find("#quality", HTMLElement).hidden = !request.takesQuality;
    find("[name=quality]", HTMLInputElement).placeholder = request.format === "webp" ? "lossless" : "80";
  }

  #reflectTabs() {
    const tab = this.options.get("tab") === "methods" ? "methods" : "compare";
    document.body.dataset.shownTab = tab;
    for (const each of tabs) {
      const isShown = each.id === `tab-${tab}`;
      Object.assign(each, { ariaSelected: String(isShown), tabIndex: isShown ? 0 : -1 });
      find(`#${each.getAttribute("aria-controls")}`, HTMLElement).hidden = !isShown;
    }
  }

  /** @param {ThumbnailRequest} request */
  #reflectFields(request) {
    /** @type {Record<string, string>} */
    const inForce = { kind: request.source || request.hasChosenKind ? request.kind : "", render: request.render };
    const valueOf = (/** @type {string} */ name) => inForce[name] ?? this.options.get(name);
    for (const field of form.elements) {
      if (field instanceof HTMLSelectElement) {
        const choices = [...field.options];
        for (const choice of choices) choice.disabled = choice.dataset.kinds?.includes(request.kind) === false;
        const offered = choices.filter((choice) => !choice.disabled);
        const chosen = offered.find((choice) => choice.value === valueOf(field.name)) ?? offered.at(0);
        if (chosen) chosen.selected = true;
      } else if (field instanceof HTMLInputElement && field.name) {
        const value = valueOf(field.name);
        // A radio button without a value is the first of its group and the default, and stands for unknown values too.
        if (field.type === "radio") field.checked = field.value === value || !field.value;
        else if (field.type === "checkbox") field.checked = field.value === value;
        else if (field !== this.#typedIn) field.value = value;
      }
    }
  }

  /** @param {ThumbnailRequest} request */
  #reflectSize(request) {
    for (const side of ["width", "height"]) {
      find(`[name=${side}]`, HTMLInputElement).placeholder = request.box[side] ?? "auto";
    }
    const size = boxSize(request);
    slider.min = String(Math.floor(position(Math.min(MIN_SLIDER_SIZE, longestSide(request) / 2))));
    slider.max = String(Math.ceil(position(longestSide(request))));
    // Several small positions give one size, and a slider that was put back among them could never leave.
    if (Math.round(2 ** (slider.valueAsNumber / STEPS_PER_DOUBLING)) !== size) slider.value = String(position(size));
    slider.ariaValueText = `${size} pixels`;
    smallest.hidden = !request.usesMethod;
  }

  /** @param {ThumbnailRequest} request */
  #reflectColours({ base }) {
    pickers.forEach((picker, index) => {
      const colour = this.options.get(picker.id) || (base ? ON_A_BASE : OWN_COLOURS[this.#foreground])[index];
      if (/^[\da-f]{6}$/i.test(colour)) picker.value = `#${colour}`;
      if (index === 0) transparent.checked = colour === "transparent";
    });
  }

  /**
   * Each parameter that differs from its default is shown as a button that takes it back.
   * @param {ThumbnailRequest} request
   */
  #listSettings({ parameters }) {
    const { options } = this;
    const chip = (/** @type {string} */ text, /** @type {() => void} */ undo) =>
      Object.assign(button(undo, make("code", {}, text), " ×"), { ariaLabel: `Take back ${text}` });
    const settings = Object.entries(parameters).filter(([name]) => !IN_SIGHT.includes(name));
    const chips = settings.map(([name, value]) => chip(`${name}=${value}`, () => options.set({ [name]: "" })));
    if (options.base) chips.push(chip(`base=${options.base.name}`, () => options.setBase(undefined)));
    refill(find("#settings", HTMLElement), chips, find("#verdict", HTMLElement));
  }
}
