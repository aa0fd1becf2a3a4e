// A goal's membership curve, with the plan as a dot. Its corners can be dragged.

import { addShape, set, write } from "./dom.js";
import { measure, score } from "./ranking.js";
import { scoreInWords } from "./words.js";

const LEFT = 20;
const RIGHT = 286;
const TOP = 8;
const FOOT = 38;
const WIDTH = 294;
const BENDS = 60; // of an exponential curve

/**
 * The values at which a slider's thumb can stand.
 * @param {import("./store.js").Store} store @param {import("./store.js").Slider} slider
 */
export function stops(store, { key, low, high, step }) {
  const count = Math.round((high - low) / step);
  const values = Array.from({ length: count + 1 }, (_, index) => Number((low + index * step).toPrecision(12)));
  return values.filter((value) => value !== 0 || store.allows(key, 0));
}

/**
 * The value at the corner that a slider moves: where the curve leaves 1, reaches 0, or has faded to a half.
 * @param {import("./store.js").Goal} goal @param {import("./store.js").Slider} slider
 */
function corner(goal, slider) {
  if ("aspiration" in slider.sets) return { value: goal.aspiration, height: 1 };
  if (goal.weight === null) return { value: goal.aspiration + goal.sign * (goal.tolerance ?? 0), height: 0 };
  return { value: goal.aspiration + (goal.sign * Math.LN2 * measure(goal)) / goal.weight, height: 0.5 };
}

/**
 * @param {HTMLElement} parent @param {import("./store.js").Store} store @param {number} axis
 * @returns {() => void} A function that draws it again.
 */
export function membershipCurve(parent, store, axis) {
  const svg = addShape(parent, "svg", { class: "fgp-curve", viewBox: `0 0 ${WIDTH} 54`, role: "img" });
  const area = addShape(svg, "polygon", { class: "fgp-under" });
  addShape(svg, "path", { class: "fgp-axis", d: `M${LEFT} ${FOOT}H${RIGHT}` });
  const line = addShape(svg, "polyline");
  write(addShape(svg, "text", { x: 4, y: TOP + 4 }), "1");
  write(addShape(svg, "text", { x: 4, y: FOOT + 3 }), "0");
  const ends = [addShape(svg, "text", { x: LEFT, y: 52 }), addShape(svg, "text", { x: RIGHT, y: 52, "text-anchor": "end" })];
  const scored = addShape(svg, "text", { x: (LEFT + RIGHT) / 2, y: 52, "text-anchor": "middle" });
  const dot = addShape(svg, "circle", { class: "fgp-dot" });

  /** @param {number} value */
  function across(value) {
    const [low, high] = store.goals[axis].reach;
    return LEFT + (RIGHT - LEFT) * Math.min(1, Math.max(0, (value - low) / (high - low)));
  }
  /** @param {number} height */
  const up = (height) => FOOT - (FOOT - TOP) * height;

  const handles = store.goals[axis].sliders.map((_, place) => {
    const handle = addShape(svg, "circle", { class: "fgp-corner", r: 4 });
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      store.hold();
    });
    handle.addEventListener("pointermove", (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      const box = svg.getBoundingClientRect();
      const pointer = ((event.clientX - box.left) / box.width) * WIDTH;
      const slider = store.goals[axis].sliders[place];
      /** @param {number} stop */
      const distance = (stop) => Math.abs(across(corner(store.goalsWith(slider.key, stop)[axis], slider).value) - pointer);
      store.move(
        slider.key,
        stops(store, slider).reduce((best, stop) => (distance(stop) < distance(best) ? stop : best), store.valueOf(slider)),
      );
    });
    handle.addEventListener("lostpointercapture", () => store.release());
    return handle;
  });

  return () => {
    const goal = store.goals[axis];
    const [low, high] = goal.reach;
    const spent = goal.aspiration + goal.sign * (goal.tolerance ?? 0);
    const hair = (high - low) / 1000; // to each side, in case the curve is a cliff
    const even = Array.from({ length: BENDS }, (_, index) => low + ((high - low) * index) / BENDS);
    const values = [low, high, goal.aspiration, spent, ...(goal.weight === null ? [spent - hair, spent + hair] : even)];
    const points = values
      .filter((value) => low <= value && value <= high)
      .sort((one, other) => one - other)
      .map((value) => `${across(value).toFixed(1)},${up(score(goal, goal.sign * value)).toFixed(1)}`)
      .join(" ");
    set(line, { points });
    set(area, { points: `${LEFT},${FOOT} ${points} ${RIGHT},${FOOT}` });
    ends.forEach((end, side) => write(end, goal.ends[side]));
    handles.forEach((handle, place) => {
      const { value, height } = corner(goal, goal.sliders[place]);
      set(handle, { cx: across(value), cy: up(height), opacity: low <= value && value <= high ? 1 : 0.3 });
    });
    const loss = store.plan?.loss[axis];
    const words = loss === undefined ? "" : `this plan scores ${scoreInWords(score(goal, loss))}`;
    write(scored, words);
    set(svg, { "aria-label": `Satisfaction against ${goal.label}${words && "; "}${words}` });
    set(dot, loss === undefined ? { r: 0 } : { r: 6, cx: across(goal.sign * loss), cy: up(score(goal, loss)) });
  };
}
