// The marks on a chart that follow the goals. Python says in the `meta` of a trace what it follows.

import { choose, score } from "./ranking.js";

/**
 * @typedef {import("./store.js").Store} Store
 * @typedef {{ follows: string, axes: number[], losses: number[][], best: number[] }} Meta
 *   `axes` are the goals that the mark is about, across first. `losses` are those of the plans on the chart.
 */

/** @param {import("./store.js").Goal} goal @param {number} best From a little beyond this loss to the tolerance's end. */
function tolerated(goal, best) {
  const end = goal.sign * goal.aspiration + (goal.tolerance ?? 0);
  const start = Math.min(best, goal.sign * goal.aspiration);
  return [start - 0.04 * (end - start), end].map((loss) => goal.sign * loss);
}

/** @type {Record<string, (store: Store, meta: Meta, trace: any) => object>} */
const FOLLOWERS = {
  plan: ({ goals, plan }, { axes }) => {
    const [x, y] = axes.map((axis) => [goals[axis].sign * (plan?.loss[axis] ?? NaN)]);
    return { x, y };
  },
  aspirations: ({ goals }, { axes }) => ({ x: [goals[axes[0]].aspiration], y: [goals[axes[1]].aspiration] }),
  tolerances: ({ goals }, { axes, best }) => {
    const [[x0, x1], [y0, y1]] = axes.map((axis, side) => tolerated(goals[axis], best[side]));
    return { x: [x0, x1, x1, x0, x0], y: [y0, y0, y1, y1, y0] };
  },
  curve: ({ goals }, { axes: [axis] }, { x }) => ({
    y: x.map((/** @type {number} */ value) => score(goals[axis], goals[axis].sign * value)),
  }),
  tried: ({ goals }) => ({
    x: goals.map((goal) => goal.tried),
    y: goals.map((goal) => score(goal, goal.sign * (goal.tried ?? 0))),
  }),
  scores: ({ goals }, { axes, losses }) => ({
    y: losses.map((loss) => Math.min(...axes.map((axis) => score(goals[axis], loss[axis])))),
  }),
  winner: ({ goals }, { losses }, { meta }) => ({
    x: [choose(goals, losses.map((loss, place) => ({ loss, name: meta.names[place] })))?.name],
  }),
};

/**
 * @param {import("./chart.js").Chart} chart @param {Store} store
 * @returns {() => void} A function that moves the marks, at most once in a frame.
 */
export function followingMarks(chart, store) {
  let asked = 0;
  let moved = false;
  chart.adjust = ({ data, layout }) => {
    moved = store.local;
    for (const trace of moved ? data : []) {
      Object.assign(trace, FOLLOWERS[trace.meta?.follows]?.(store, trace.meta, trace));
    }
    // Exponential goals have a line through each aspiration, which would stay behind.
    if (moved) layout.shapes = layout.shapes?.filter((/** @type {any} */ shape) => shape.name !== "aspiration");
  };
  return () => {
    if (asked || !(store.local || moved)) return;
    asked = requestAnimationFrame(() => {
      asked = 0;
      chart.draw(true);
    });
  };
}
