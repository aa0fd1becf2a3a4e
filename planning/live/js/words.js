// Filling in the sentences that results/sentences.py sends.

import { FADING, discontent, miss, score } from "./ranking.js";

/**
 * @typedef {{ least: number, size: number, suffix: string }} Format For a miss of at least so much.
 * @typedef {{ verdicts: Record<string, string>, misses: Format[][], ofAll: string, ofSome: string, changed: string }} Words
 */

const UNSEEN = 0.005; // a score, or a difference of scores, that two decimals do not show
const THREE_DIGITS = new Intl.NumberFormat(
  "en-US",
  /** @type {Intl.NumberFormatOptions} */ ({
    maximumSignificantDigits: 3,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
    roundingMode: "halfEven",
  }),
);

/** @param {string} template @param {string[]} values */
export const fill = (template, values) => template.replace(/\{(\d)\}/g, (_, place) => values[place]);

/** @param {number} value */
export const scoreInWords = (value) => value.toFixed(2);

/**
 * Which goals hold a plan back, and by how much.
 * @param {Words} words @param {import("./ranking.js").Goal[]} goals @param {number[]} loss
 */
export function verdict(words, goals, loss) {
  const axes = [...goals.keys()];
  const scores = axes.map((axis) => score(goals[axis], loss[axis]));
  const least = Math.min(...scores);
  const kinds = {
    nearest: axes.filter((axis) => discontent(goals[axis], loss[axis])[0] !== FADING),
    steep: axes.filter((axis) => goals[axis].weight && scores[axis] < UNSEEN),
    held: axes.filter((axis) => scores[axis] < Math.min(1, least + UNSEEN)),
  };
  const found = Object.entries(kinds).find(([, holding]) => holding.length);
  const misses = axes.map((axis) => {
    const short = miss(goals[axis], loss[axis]);
    const [format] = words.misses[axis].filter(({ least }) => short >= least).slice(-1);
    return THREE_DIGITS.format(short / format.size) + format.suffix;
  });
  return fill(words.verdicts[found ? `${found[0]} ${found[1].join("")}` : "satisfied"], misses);
}
