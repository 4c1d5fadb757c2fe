/**
 * @typedef {import("./view.js").Point} Point
 * @typedef {import("./view.js").View} View
 * @typedef {{ image: HTMLImageElement, view: View, content: string }} Shot
 *   `content` is the same for shots that differ only in their view
 */

const KEY_STEP = 0.1;
/** @type {Record<string, [Point, number]>} */
const KEYS = {
  ArrowLeft: [[KEY_STEP, 0], 1],
  ArrowRight: [[-KEY_STEP, 0], 1],
  ArrowUp: [[0, KEY_STEP], 1],
  ArrowDown: [[0, -KEY_STEP], 1],
  "+": [[0, 0], 0.5],
  "=": [[0, 0], 0.5],
  "-": [[0, 0], 2],
};

/** The picture, which follows a gesture at once with the pixels that it already has. */
export class Stage {
  /** @type {Shot | undefined} */
  #latest;
  /** @type {Shot | undefined} */
  #sharp;

  /**
   * @param {HTMLElement} area
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLCanvasElement} overlay
   */
  constructor(area, canvas, overlay) {
    this.area = area;
    this.canvas = canvas;
    this.overlay = overlay;
  }

  /** @returns {Point} the screen's pixels that a picture may fill */
  get room() {
    const pixels = (/** @type {number} */ side) => Math.floor(side * devicePixelRatio);
    return [pixels(this.area.clientWidth), pixels(this.area.clientHeight)];
  }

  /**
   * @param {Shot} shot
   * @param {boolean} full
   * @param {Point} size of the scene's own picture
   */
  show(shot, full, size) {
    this.#latest = shot;
    if (full) this.#sharp = shot;
    const scale = Math.min(this.room[0] / size[0], this.room[1] / size[1]);
    const [width, height] = [Math.round(size[0] * scale), Math.round(size[1] * scale)];
    // Centred on whole pixels of the screen, or it would blur.
    const css = (/** @type {number} */ pixels) => `${Math.floor(pixels) / devicePixelRatio}px`;
    const [left, top] = [css((this.room[0] - width) / 2), css((this.room[1] - height) / 2)];
    for (const canvas of [this.canvas, this.overlay]) {
      if (width !== canvas.width || height !== canvas.height) Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { left, top, width: css(width), height: css(height) });
    }
  }

  /** @param {View} view */
  paint(view) {
    const context = this.canvas.getContext("2d");
    if (!context || !this.#latest) return;
    const { width, height } = this.canvas;
    const { content } = this.#latest;
    const grain = (/** @type {Shot} */ shot) => shot.view.width.over(view.width) / shot.image.width;
    const shots = [...new Set([this.#latest, this.#sharp?.content === content ? this.#sharp : this.#latest])];
    context.clearRect(0, 0, width, height);
    for (const shot of shots.sort((a, b) => grain(b) - grain(a))) {
      const scale = shot.view.width.over(view.width);
      const [u, v] = view.place(shot.view.re, shot.view.im);
      const [left, top] = [Math.round((u + 0.5 - scale / 2) * width), Math.round((v + 0.5 - scale / 2) * height)];
      context.clearRect(left, top, scale * width, scale * height);
      context.drawImage(shot.image, left, top, scale * width, scale * height);
    }
  }

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  place(event) {
    const box = this.canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width - 0.5, (event.clientY - box.top) / box.height - 0.5];
  }

  /**
   * @param {(from: Point, to: Point, scale: number) => void} move
   * @param {(place: Point | undefined) => void} hover
   */
  listen(move, hover) {
    /** @type {Point | undefined} */
    let held;
    const canvas = this.canvas;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      held = this.place(event);
    });
    canvas.addEventListener("lostpointercapture", () => (held = undefined));
    canvas.addEventListener("pointerleave", () => hover(undefined));
    canvas.addEventListener("pointermove", (event) => {
      const place = this.place(event);
      if (!held) return hover(place);
      move(held, place, 1);
      held = place;
    });
    canvas.addEventListener("dblclick", (event) => move(this.place(event), this.place(event), event.shiftKey ? 3 : 1 / 3));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      // A pinch on a touchpad comes as small steps with the control key.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40) * (event.ctrlKey ? 4 : 1);
      move(this.place(event), this.place(event), 2 ** Math.max(-4, Math.min(4, pixels / 250)));
    }, { passive: false });
    addEventListener("keydown", (event) => {
      const step = KEYS[event.key];
      if (!step || !isShortcut(event)) return;
      event.preventDefault();
      move([0, 0], ...step);
    });
  }
}

/** @param {KeyboardEvent} event */
export function isShortcut(event) {
  return !(event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey);
}
