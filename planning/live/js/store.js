// What a page's sliders, answer and pictures share: the goals as the hand has them, and the plan that they choose.

import { choose, measure } from "./ranking.js";

/**
 * live/sliders.py, live/state.py and live/bundle.py make these.
 * @typedef {object} Slider
 * @property {string} key
 * @property {string} label
 * @property {string} meaning
 * @property {string} unit
 * @property {number} value
 * @property {number} low
 * @property {number} high
 * @property {number} step
 * @property {number} size
 * @property {number} decimals
 * @property {Record<string, [number, number]>} sets
 *
 * @typedef {object} Control
 * @property {string} name
 * @property {string} label
 * @property {Slider[]} sliders
 * @property {[number, number]} reach
 * @property {[string, string]} ends
 * @property {{ names: string[], meaning: string } | null} shapes
 * @property {number} [tried] In a lesson, the value that is scored in place of a plan's.
 * @typedef {import("./ranking.js").Goal & Control} Goal
 *
 * @typedef {Record<string, number>} Pieces
 * @typedef {object} Plan
 * @property {string} id
 * @property {number[]} loss
 * @property {string} decision
 * @property {string[]} figures
 * @property {string[]} warnings
 * @property {string[]} caveats
 * @property {{ data: Pieces[], layout: Pieces } | null} [picture]
 * @property {number[]} [items]
 *
 * @typedef {object} State
 * @property {string} subject Plans and moves belong to one subject, and mean nothing for another.
 * @property {Goal[]} goals
 * @property {{ label: string, meaning: string }[]} figures
 * @property {import("./words.js").Words & { lead?: string, scores?: string }} words
 * @property {{ plan: Plan, sentence: string, satisfaction: string, certainty: string, before: string[] } | null} answer
 * @property {number} [heard] The number of the last move that the server has dealt with.
 * @property {string} [bundle] The address of the known plans.
 * @property {string} [picture] Names the picture that is on the page.
 *
 * @typedef {object} Bundle
 * @property {Plan[]} plans
 * @property {boolean} whole
 * @property {boolean} curve Whether the plans are steps along a curve.
 * @property {unknown[]} pieces
 * @property {string[]} names
 * @property {number[]} owners
 * @property {string} [subject]
 * @property {string} [picture]
 *
 * @typedef {{ number: number, subject: string, moved: Record<string, number | string> }} Message
 */

/** On the page's root while the server has yet to answer a move. page.js holds clicks back until then. */
const UNHEARD = "data-unheard";
const RESEND_MS = 4000;

export class Store {
  /** @type {State | undefined} */
  state;
  /** @type {Bundle | undefined} */
  bundle;
  /** @type {((message: Message) => void) | undefined} There is none in a file. */
  send;
  /** @type {Goal[]} */
  goals = [];
  /** @type {Plan | undefined} */
  plan;
  /** @type {Plan | undefined} The plan when the hand took hold. */
  anchor;
  /** @type {Plan | undefined} The same, or the nearest to it that has a picture. */
  drawnAnchor;
  held = false;
  /** Whether a hand has come near the sliders, so that pictures are worth drawing ahead. */
  approached = false;
  movedAt = 0;
  /** @type {Map<string, { value: number | string, number: number }>} Moves that the server has not answered. */
  #moves = new Map();
  #count = Date.now(); // so that a page that is reloaded counts on from where it was
  /** @type {{ state?: State, bundle?: Bundle }} What came during a drag. */
  #waiting = {};
  /** @type {Set<() => void>} */
  #listeners = new Set();
  #resend = 0;

  /** Whether the plan was chosen here, and not by Python. */
  get local() {
    return this.#moves.size > 0;
  }

  /** The bundle's plans, if they are about the present subject. */
  get known() {
    return this.bundle?.subject === this.state?.subject ? (this.bundle?.plans ?? []) : [];
  }

  get candidates() {
    const own = this.state?.answer?.plan;
    if (!own) return [];
    return this.known.some((plan) => plan.id === own.id) ? this.known : [...this.known, own];
  }

  /** @param {() => void} listener @returns {() => void} A function that ends the listening. */
  listen(listener) {
    this.#listeners.add(listener);
    if (this.state) listener();
    return () => this.#listeners.delete(listener);
  }

  /** @param {{ state?: State, bundle?: Bundle }} news */
  receive(news) {
    Object.assign(this.#waiting, news);
    if (this.held) return;
    const { state = this.state, bundle = this.bundle } = this.#waiting;
    this.#waiting = {};
    for (const [key, { number }] of this.#moves) {
      if (state?.subject !== this.state?.subject || number <= (state?.heard ?? 0)) this.#moves.delete(key);
    }
    this.state = state;
    this.bundle = bundle;
    this.#update();
  }

  approach() {
    if (this.approached) return;
    this.approached = true;
    this.#update();
  }

  hold() {
    if (this.held) return;
    this.held = true;
    this.approached = true;
    this.anchor = this.plan;
    this.drawnAnchor = this.known.find(({ id }) => id === this.plan?.id) ?? choose(this.goals, this.known);
  }

  /** @param {string} key @param {number | string} value */
  move(key, value) {
    this.hold();
    this.#moves.set(key, { value, number: ++this.#count });
    this.movedAt = performance.now();
    this.#update();
  }

  release() {
    if (!this.held) return;
    this.held = false;
    this.receive({});
    this.#tell();
  }

  /** Forget the moves of a page that has been left. */
  leave() {
    this.held = false;
    this.#moves.clear();
    this.receive({});
  }

  /** @param {Slider} slider */
  valueOf(slider) {
    const moved = this.#moves.get(slider.key)?.value;
    return typeof moved === "number" ? moved : slider.value;
  }

  /**
   * The goals if one slider stood at this value. A value that Python would refuse leaves its goal as it was.
   * @param {string} [key] @param {number} [value]
   */
  goalsWith(key, value = 0) {
    const sent = this.state?.goals ?? [];
    return sent.map((goal) => {
      const moved = { ...goal };
      for (const slider of goal.sliders) {
        if (slider.key !== key && !this.#moves.has(slider.key)) continue;
        const at = slider.key === key ? value : this.valueOf(slider);
        for (const [part, [start, slope]] of Object.entries(slider.sets)) Reflect.set(moved, part, start + slope * at);
      }
      const sound = (moved.tolerance ?? 0) >= 0 && (moved.weight === null || (moved.weight >= 0 && measure(moved)));
      return sound ? moved : goal;
    });
  }

  /**
   * Whether a slider can stand at this value. An exponential goal cannot hope for 0, since its miss is a share of that.
   * @param {string} key @param {number} value
   */
  allows(key, value) {
    return this.goalsWith(key, value).every((goal, axis) => goal !== this.state?.goals[axis]);
  }

  /** Every message holds all the moves not yet answered, so one that is lost or overtaken does no harm. */
  #tell() {
    clearTimeout(this.#resend);
    if (!this.send || !this.state || !this.local || this.held) return;
    const moved = Object.fromEntries([...this.#moves].map(([key, { value }]) => [key, value]));
    this.send({ number: this.#count, subject: this.state.subject, moved });
    this.#resend = setTimeout(() => this.#tell(), RESEND_MS);
  }

  #update() {
    if (!this.state) return;
    this.goals = this.goalsWith();
    this.plan = this.local ? choose(this.goals, this.candidates) : this.state.answer?.plan;
    if (this.send) document.documentElement.toggleAttribute(UNHEARD, this.local);
    for (const listener of this.#listeners) listener();
  }
}
