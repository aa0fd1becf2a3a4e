// The main picture while a thumb is held. Plotly is too slow to follow a hand, so each plan is drawn once, out of
// sight, and a copy of that drawing is laid over the chart.

import { fitLegend } from "./chart.js";
import { add, write } from "./dom.js";
import { choose } from "./ranking.js";
import { stops } from "./curve.js";

/**
 * @typedef {import("./store.js").Plan} Plan
 * @typedef {{ node: HTMLElement, marks: { node: Element, key: string }[] }} Copy
 */

const MOST_COPIES = 150;
const MOST_NODES = 150_000; // in all the copies
const HAND_RESTS_MS = 150; // drawing ahead waits this long after a move, so as not to delay the next
const MOST_CHANGED = 0.7; // of the marks. If more have changed, picking them out would tell nothing.
const MOST_OUTLINES = 80; // more would hide the picture
const MOST_NAMES = 6;
const MARK = ".barlayer .point, .scatterlayer .point";

/** @param {import("./store.js").Bundle} bundle @param {Plan} plan @returns {import("./chart.js").Figure | undefined} */
function figureOf(bundle, { picture }) {
  /** @param {import("./store.js").Pieces} part */
  const whole = (part) => Object.fromEntries(Object.entries(part).map(([name, piece]) => [name, bundle.pieces[piece]]));
  return picture ? structuredClone({ data: picture.data.map(whole), layout: whole(picture.layout) }) : undefined;
}

/** @param {Element} mark A bar or a dot, on which Plotly keeps its numbers. */
function markKey(mark) {
  const { x, y, p, s, b } = Reflect.get(mark, "__data__") ?? {};
  const trace = Reflect.get(mark.closest(".trace") ?? {}, "__data__")?.[0]?.trace;
  const place = s === undefined ? [x, y] : [p, s, trace?.base === undefined ? 0 : b];
  return [trace?.name, trace?.yaxis, ...place].join();
}

export class Preview {
  /** @type {Map<Plan, Copy>} */
  #copies = new Map();
  #nodes = 0;
  /** @type {Plan[] | undefined} Those that one slider can reach, nearest first. */
  #ahead;
  #studio = document.createElement("div");
  #busy = false;
  #timer = 0;
  #size = "";
  /** @type {import("./store.js").Bundle | undefined} */
  #bundle;
  /** @type {(Plan | undefined)[]} The plan on show, and the one that it is compared with. */
  #shown = [];

  /** @param {import("./chart.js").Chart} chart @param {import("./store.js").Store} store */
  constructor(chart, store) {
    this.chart = chart;
    this.store = store;
    this.cover = add(chart.frame, "div", "fgp-preview");
    this.legend = add(chart.frame, "p", "fgp-changes");
    this.#studio.className = "fgp-studio";
    // In a file no server draws the plan afterwards, so the chart takes over when a pointer comes to explore it.
    chart.frame.addEventListener("pointerenter", () => store.send || store.held || this.#handOver());
  }

  /** The bundle's entry for the chosen plan, if the bundle's pictures are of this chart. */
  get #wanted() {
    const { store } = this;
    if (store.bundle?.picture !== store.state?.picture) return undefined;
    return store.known.find(({ id, picture }) => picture && id === store.plan?.id);
  }

  update() {
    const { store, chart } = this;
    const size = JSON.stringify(chart.size?.width);
    if (store.bundle !== this.#bundle || size !== this.#size) {
      this.#bundle = store.bundle;
      this.#size = size;
      this.#copies.clear();
      this.#nodes = 0;
    }
    if (!store.held) this.#ahead = undefined;
    const wanted = store.local ? this.#wanted : undefined;
    const copy = wanted && this.#copies.get(wanted);
    if (!wanted) this.#hide();
    else if (copy) this.#show(wanted, copy);
    // A picture that is not of the plan on show must not look as if it were.
    const isOwn = !store.local || store.plan?.id === store.state?.answer?.plan.id;
    chart.frame.classList.toggle("fgp-outdated", !wanted && !isOwn);
    clearTimeout(this.#timer);
    if (wanted && !copy) this.#draw(wanted);
    else if (store.approached) this.#timer = setTimeout(() => this.#drawAhead(), this.#rest);
  }

  remove() {
    clearTimeout(this.#timer);
    this.chart.Plotly?.purge(this.#studio);
  }

  get #rest() {
    return Math.max(0, this.store.movedAt + HAND_RESTS_MS - performance.now());
  }

  #hide() {
    this.#shown = [];
    this.cover.replaceChildren();
    write(this.legend, "");
    this.chart.frame.classList.remove("fgp-previewing");
  }

  #handOver() {
    const [plan] = this.#shown;
    const figure = plan && this.#bundle && figureOf(this.#bundle, plan);
    if (!figure) return;
    this.chart.figure = JSON.stringify(figure);
    this.chart.draw();
    this.#hide();
  }

  /** @param {Plan} plan @param {Copy} copy */
  #show(plan, copy) {
    const { anchor, drawnAnchor } = this.store;
    const earlier = drawnAnchor && this.#copies.get(drawnAnchor);
    const compared = earlier && anchor?.id !== plan.id ? drawnAnchor : undefined;
    if (this.#shown[0] === plan && this.#shown[1] === compared) return;
    this.#shown = [plan, compared];
    const before = new Set(earlier?.marks.map(({ key }) => key));
    const changed = compared ? copy.marks.filter(({ key }) => !before.has(key)) : [];
    const picked = new Set(changed.length <= Math.min(MOST_OUTLINES, MOST_CHANGED * copy.marks.length) ? changed : []);
    for (const mark of copy.marks) mark.node.classList.toggle("fgp-changed", picked.has(mark));
    this.cover.replaceChildren(copy.node);
    this.cover.dataset.plan = plan.id;
    write(this.legend, compared ? this.#changes(plan, compared) : "");
    this.chart.frame.classList.add("fgp-previewing");
  }

  /** @param {Plan} plan @param {Plan} other */
  #changes(plan, other) {
    const { names = [], owners = [] } = this.#bundle ?? {};
    const own = new Set(plan.items);
    const others = new Set(other.items);
    const differing = [...own, ...others].filter((item) => own.has(item) !== others.has(item));
    const changed = [...new Set(differing.map((item) => names[owners[item]]))];
    const told = changed.length > MOST_NAMES ? changed.length : changed.join(", ");
    return changed.length ? `${this.store.state?.words.changed}: ${told}` : "";
  }

  #drawAhead() {
    const { store } = this;
    if (store.bundle?.picture !== store.state?.picture) return;
    this.#ahead ??= this.#reachable();
    const next = [store.drawnAnchor, ...this.#ahead].find(
      (plan) => plan?.picture && store.known.includes(plan) && !this.#copies.has(plan),
    );
    if (next && this.#copies.size < MOST_COPIES && this.#nodes < MOST_NODES) this.#draw(next);
  }

  #reachable() {
    const { store } = this;
    const places = store.goals.flatMap(({ sliders }) =>
      sliders.flatMap((slider) =>
        stops(store, slider).map((stop) => ({
          goals: store.goalsWith(slider.key, stop),
          distance: Math.abs(stop - store.valueOf(slider)) / (slider.high - slider.low),
        })),
      ),
    );
    places.sort((one, other) => one.distance - other.distance);
    return [...new Set(places.flatMap(({ goals }) => choose(goals, store.known) ?? []))];
  }

  /** @param {Plan} plan */
  async #draw(plan) {
    const { Plotly, size, frame } = this.chart;
    const bundle = this.#bundle;
    const figure = bundle && figureOf(bundle, plan);
    if (this.#busy || !Plotly || !size?.width || !figure || !frame.isConnected) return;
    this.#busy = true;
    fitLegend(figure);
    const studio = document.body.appendChild(this.#studio);
    try {
      await Plotly.react(studio, figure.data, { ...figure.layout, ...size }, { staticPlot: true });
      const node = document.createElement("div");
      for (const layer of studio.querySelectorAll(".main-svg")) node.append(layer.cloneNode(true));
      const keys = [...studio.querySelectorAll(MARK)].map(markKey);
      const marks = [...node.querySelectorAll(MARK)].map((mark, index) => ({ node: mark, key: keys[index] }));
      if (bundle === this.#bundle) this.#copies.set(plan, { node, marks });
      this.#nodes += node.querySelectorAll("*").length;
    } finally {
      studio.remove();
      this.#busy = false;
    }
    this.update();
  }
}
