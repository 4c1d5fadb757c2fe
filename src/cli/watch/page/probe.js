import { element } from "./controls.js";
import { Decimal } from "./decimal.js";
import { ask, decode } from "./server.js";
import { complex } from "./view.js";

/**
 * @typedef {import("./view.js").Point} Point
 * @typedef {{ place: Point, view: import("./view.js").View, changes: import("./server.js").Changes }} Target
 */

const julia = element("julia", HTMLCanvasElement);
const overlay = element("overlay", HTMLCanvasElement);
const showOrbit = element("show-orbit", HTMLInputElement);

/** The orbit and the Julia set of the point under the pointer. One request runs, and only the newest waits. */
export class Probe {
  /** @type {Target | undefined} */
  #target;
  #busy = false;

  /** @param {Target | undefined} target */
  async aim(target) {
    this.#target = target;
    if (!target) drawPaths(overlay, []);
    if (this.#busy) return;
    this.#busy = true;
    for (let asked; this.#target && this.#target !== asked; ) {
      asked = this.#target;
      // The main picture reports whatever is wrong with the scene or the server.
      await this.#show(asked).catch(() => drawPaths(overlay, []));
    }
    this.#busy = false;
  }

  /** @param {Target} target */
  async #show({ place, view, changes }) {
    const point = complex(...view.point(place));
    const width = Math.round(Math.max(julia.clientWidth, 200) * devicePixelRatio);
    for await (const message of ask("probe", { ...changes, point, room: [width, width] }, AbortSignal.timeout(5000))) {
      if (message.orbits) {
        const outcomes = message.orbits.map(({ outcome, n }) => `${outcome} after ${n.toLocaleString("en")} ${n === 1 ? "step" : "steps"}`);
        element("point", HTMLElement).textContent = point;
        element("outcome", HTMLElement).textContent = [...new Set(outcomes)].join("; ");
        /** @type {(point: Point) => Point} */
        const toPixels = ([re, im]) => {
          const [u, v] = view.place(Decimal.of(re), Decimal.of(im));
          return [(u + 0.5) * overlay.width, (v + 0.5) * overlay.height];
        };
        drawPaths(overlay, this.#target?.view === view ? message.orbits.map(({ points }) => points.map(toPixels)) : []);
      }
      if (message.julia) {
        const image = await decode(message.julia.url);
        Object.assign(julia, { width: image.width, height: image.height });
        drawPaths(julia, message.julia.paths, image);
      }
    }
  }
}

/**
 * Light lines with a dark edge, which show on any picture.
 * @param {HTMLCanvasElement} canvas
 * @param {Point[][]} paths
 * @param {HTMLImageElement} [ground]
 */
function drawPaths(canvas, paths, ground) {
  const context = canvas.getContext("2d");
  if (!context) return;
  context.clearRect(0, 0, canvas.width, canvas.height);
  if (ground) context.drawImage(ground, 0, 0);
  if (!showOrbit.checked) return;
  const [lines, dots] = [new Path2D(), new Path2D()];
  const radius = (ground ? 1.2 : 2.2) * devicePixelRatio;
  for (const path of paths) {
    for (const [index, [x, y]] of path.entries()) {
      // A canvas cannot aim a line at a point that is very far away.
      if (Math.hypot(x, y) > 1e7) break;
      lines[index === 0 ? "moveTo" : "lineTo"](x, y);
      dots.moveTo(x + radius, y);
      dots.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }
  Object.assign(context, { lineJoin: "round", lineWidth: radius * 1.2, strokeStyle: "#0006" });
  context.stroke(lines);
  context.stroke(dots);
  Object.assign(context, { lineWidth: radius / 2, strokeStyle: "#fffc", fillStyle: "#f5b841" });
  context.stroke(lines);
  context.fill(dots);
}
