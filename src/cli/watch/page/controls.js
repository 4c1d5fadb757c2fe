import { complex } from "./view.js";

/** @typedef {import("./server.js").Parameter} Parameter */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

/** A text field for each `param`, with sliders for a number and a picker for a colour. */
export class Controls {
  /** @type {Map<string, string>} */
  overrides = new Map();
  /** @type {Parameter[]} */
  #parameters = [];

  /**
   * @param {HTMLElement} list
   * @param {() => void} changed
   */
  constructor(list, changed) {
    this.list = list;
    this.changed = changed;
  }

  /**
   * A value that was edited in the file wins over its control.
   * @param {Parameter[]} parameters
   * @returns {boolean} whether that dropped an override
   */
  update(parameters) {
    if (JSON.stringify(parameters) === JSON.stringify(this.#parameters)) return false;
    const before = this.overrides.size;
    for (const { name, text } of this.#parameters) {
      if (!parameters.some((now) => now.name === name && now.text === text)) this.overrides.delete(name);
    }
    this.#parameters = parameters;
    this.#build();
    return this.overrides.size < before;
  }

  reset() {
    this.overrides.clear();
    this.#build();
    this.changed();
  }

  /** As a POSIX shell needs them. */
  get flags() {
    return [...this.overrides].map((pair) => `--set '${pair.join("=").replaceAll("'", "'\\''")}'`).join(" ");
  }

  #build() {
    this.list.replaceChildren(...this.#parameters.map((parameter) => this.#row(parameter)));
  }

  /** @param {Parameter} parameter */
  #row(parameter) {
    const { name, text } = parameter;
    const row = Object.assign(document.createElement("label"), { className: "parameter" });
    const label = Object.assign(document.createElement("span"), { textContent: name });
    const field = input({ type: "text", name, value: this.overrides.get(name) ?? text, spellcheck: false });
    const set = (/** @type {string} */ value) => {
      field.value = value.trim() || text;
      if (field.value === text) this.overrides.delete(name);
      else this.overrides.set(name, field.value);
      row.classList.toggle("changed", this.overrides.has(name));
      this.changed();
    };
    const handles = parameter.color ? [picker(parameter, set)] : sliders(parameter, field, set);
    field.addEventListener("change", () => set(field.value));
    row.classList.toggle("changed", this.overrides.has(name));
    row.append(label, field, ...handles);
    return row;
  }
}

/**
 * @param {{ type: string, name?: string, value?: string, ariaLabel?: string, spellcheck?: boolean }} properties
 * @returns {HTMLInputElement}
 */
function input(properties) {
  return Object.assign(document.createElement("input"), properties);
}

/**
 * @param {Parameter} parameter
 * @param {(value: string) => void} set
 */
function picker({ name, color }, set) {
  const hex = (/** @type {number} */ level) => Math.round(Math.max(0, Math.min(255, level))).toString(16).padStart(2, "0");
  const alpha = hex(255 * (color?.[3] ?? 1));
  const swatch = input({ type: "color", ariaLabel: name, value: `#${color?.slice(0, 3).map(hex).join("")}` });
  swatch.addEventListener("input", () => set(swatch.value + (alpha === "ff" ? "" : alpha)));
  return swatch;
}

/**
 * One for a real number, which moves in whole steps if it is written as a whole number; two for a complex one.
 * @param {Parameter} parameter
 * @param {HTMLInputElement} field
 * @param {(value: string) => void} set
 */
function sliders({ name, text, value }, field, set) {
  if (!value) return [];
  const parts = value[1] === 0 && !/[\d\s]i\b/.test(text) ? [value[0]] : value;
  const handles = parts.map((_, index) => input({ type: "range", ariaLabel: index ? `${name}, imaginary part` : name }));
  const centerOn = (/** @type {number[]} */ numbers, /** @type {string} */ written) => {
    const whole = /^[-−]?[\d_]+°?$/.test(written);
    const reach = Math.max(Math.hypot(...numbers) || 1, whole ? 4 : 0);
    const step = whole ? 1 : 10 ** Math.floor(Math.log10(reach / 200));
    handles.forEach((handle, index) => {
      const middle = numbers[index] ?? 0;
      const low = handles.length === 1 && middle > 0 ? 0 : Math.floor((middle - reach) / step) * step;
      Object.assign(handle, { min: low.toPrecision(12), max: middle + reach, step, value: middle });
    });
  };
  const followField = () => handles.length === 1 && Number.isFinite(Number(field.value)) && centerOn([Number(field.value)], field.value);
  centerOn(parts, text);
  followField();
  field.addEventListener("change", followField);
  for (const handle of handles) {
    handle.addEventListener("input", () => {
      const [re = 0, im] = handles.map((each) => each.valueAsNumber);
      set(im === undefined ? `${re}${text.endsWith("°") ? "°" : ""}` : complex(re, im));
    });
  }
  return handles;
}
