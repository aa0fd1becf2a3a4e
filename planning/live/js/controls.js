// The goals' controls: for each goal its shape, its sliders and its curve.

import { membershipCurve, stops } from "./curve.js";
import { add, set, write } from "./dom.js";
import { choose, score } from "./ranking.js";
import { scoreInWords } from "./words.js";

const KEYS_REST_MS = 300; // with no further key in this time, a slider counts as let go
const MARKS_AFTER_MS = 120;
const MOST_MARKS = 12; // more would hide the track
const MOVING_KEYS = /^(Arrow|Page|Home|End)/;

/**
 * The shares of a slider's track at which the plan would switch.
 * @param {import("./store.js").Store} store @param {import("./store.js").Slider} slider
 */
function switches(store, slider) {
  if (store.bundle?.curve) return []; // the plan changes all along the track
  const plans = store.candidates;
  const shares = [];
  let before;
  for (const value of stops(store, slider)) {
    const plan = choose(store.goalsWith(slider.key, value), plans);
    if (before && plan !== before) shares.push((value - slider.step / 2 - slider.low) / (slider.high - slider.low));
    if (shares.length > MOST_MARKS) return [];
    before = plan;
  }
  return shares;
}

/**
 * A slider, and a box where any number can be typed.
 * @param {HTMLElement} parent @param {import("./store.js").Store} store @param {string} prefix
 * @param {number} axis @param {number} place
 */
function sliderRow(parent, store, prefix, axis, place) {
  const present = () => store.goals[axis].sliders[place];
  const { key, label, meaning } = present();
  const name = `${store.goals[axis].label}: ${label}`;
  const row = add(parent, "div", "fgp-slider");
  add(row, "span", "fgp-label", label).title = meaning;
  const unit = add(row, "span", "fgp-unit");
  const track = add(row, "div", "fgp-track");
  track.title = "An orange mark shows where the plan changes.";
  const marks = add(track, "div", "fgp-switches");
  const thumb = add(track, "input");
  const typing = add(row, "span");
  const box = add(typing, "input", "fgp-box");
  track.dataset.key = `${prefix}_${key.replace(".", "_")}`;
  typing.dataset.key = `${track.dataset.key}_typed`;
  set(thumb, { type: "range", role: "slider", "aria-label": name, "aria-description": meaning });
  set(box, { type: "number", step: "any", "aria-label": `Type ${name}` });

  let pressed = false;
  let typed = false;
  let resting = 0;
  let marking = 0;
  const letGo = () => {
    pressed = false;
    clearTimeout(resting);
    store.release();
  };
  thumb.addEventListener("pointerdown", () => {
    pressed = true;
    store.hold();
    addEventListener("pointerup", () => setTimeout(letGo), { once: true });
  });
  // A browser may cancel a finger's pointer and still let it drag, so a touch ends with its own event.
  for (const end of ["touchend", "touchcancel", "blur"]) thumb.addEventListener(end, letGo);
  thumb.addEventListener("keydown", (event) => (pressed ||= MOVING_KEYS.test(event.key)));
  const rest = () => {
    clearTimeout(resting);
    resting = setTimeout(letGo, KEYS_REST_MS);
  };
  thumb.addEventListener("keyup", rest);
  thumb.addEventListener("input", () => {
    clearTimeout(resting);
    const value = Number(thumb.valueAsNumber.toPrecision(12));
    store.move(key, store.allows(key, value) ? value : value + present().step);
    if (!pressed) rest(); // a screen reader's move
  });
  box.addEventListener("input", () => (typed = true));
  const enter = () => {
    if (!typed) return;
    typed = false;
    const value = Number((box.valueAsNumber * present().size).toPrecision(12));
    // A server says why it refuses a value. In a file, the box goes back to what it held.
    if (Number.isFinite(value) && (store.send || store.allows(key, value))) {
      store.move(key, value);
      store.release();
    }
    draw();
  };
  for (const end of ["change", "blur"]) box.addEventListener(end, enter);

  function mark() {
    if (!row.isConnected) return;
    marks.replaceChildren();
    for (const share of switches(store, present())) add(marks, "i").style.left = `${100 * share}%`;
  }

  function draw() {
    const slider = present();
    const value = store.valueOf(slider);
    const shown = value / slider.size;
    const digits = Math.max(Math.abs(shown) >= 1e4 ? 7 : 5, Math.abs(shown).toFixed(0).length + slider.decimals);
    const text = String(Number(shown.toPrecision(Math.min(digits, 15))));
    set(thumb, { min: slider.low, max: slider.high, step: slider.step, "aria-valuetext": `${text} ${slider.unit}`.trim() });
    if (thumb.valueAsNumber !== value) thumb.value = String(value);
    if (!typed && box.value !== text) box.value = text;
    write(unit, slider.unit);
    clearTimeout(marking);
    if (!store.held) marking = setTimeout(mark, MARKS_AFTER_MS);
  }
  return draw;
}

/**
 * @param {HTMLElement} parent @param {import("./store.js").Store} store @param {string} prefix @param {number} axis
 */
function shapeSwitch(parent, store, prefix, axis) {
  const { name, label, shapes, weight } = store.goals[axis];
  if (!shapes || !store.send) return;
  const group = add(parent, "div", "fgp-shapes");
  set(group, { role: "group", "aria-label": `Shape of the goal ${label}`, title: shapes.meaning });
  group.dataset.key = `${prefix}_${name}_shape`;
  shapes.names.forEach((shape, place) => {
    const button = add(group, "button", "", shape);
    set(button, { type: "button", "aria-pressed": String(place === (weight === null ? 0 : 1)) });
    button.addEventListener("click", () => {
      store.move(`${name}.shape`, shape);
      store.release();
    });
  });
}

/**
 * With three goals there is no room for curves, so each score stands under its goal's name.
 * @param {HTMLElement} root @param {import("./store.js").Store} store @param {string} prefix
 * @returns {() => void} A function that draws them again.
 */
export function goalControls(root, store, prefix) {
  for (const name of ["pointerenter", "focusin"]) root.addEventListener(name, () => store.approach());
  let built = "";
  /** @type {(() => void)[]} */
  let parts = [];

  function build() {
    const focused = [...root.querySelectorAll("button")].findIndex((button) => button === document.activeElement);
    const drawn = new Set(); // in a lesson, two goals share a slider
    root.replaceChildren();
    parts = [];
    store.goals.forEach((goal, axis) => {
      const block = add(root, "div", "fgp-goal-controls");
      const heading = add(block, "div", "fgp-goal-heading");
      const title = add(heading, "div");
      add(title, "p", "fgp-goal", goal.label);
      shapeSwitch(heading, store, prefix, axis);
      goal.sliders.forEach(({ key }, place) => {
        if (!drawn.has(key)) parts.push(sliderRow(block, store, prefix, axis, place));
        drawn.add(key);
      });
      if (store.goals.length > 2) {
        const scored = add(title, "p", "fgp-small");
        parts.push(() => {
          const own = store.plan?.loss[axis];
          write(scored, own === undefined ? "" : `scores ${scoreInWords(score(store.goals[axis], own))}`);
        });
      } else if (goal.shapes) {
        parts.push(membershipCurve(block, store, axis));
      } else {
        heading.remove();
      }
    });
    root.querySelectorAll("button")[focused]?.focus();
  }

  return () => {
    const layout = JSON.stringify(store.goals.map(({ label, sliders }) => [label, sliders.map(({ key }) => key)]));
    if (layout !== built) build();
    built = layout;
    for (const draw of parts) draw();
  };
}
