// Fuzzy goals, and the order in which they put plans. This follows fuzzy/goals.py; tests/live holds the two together.

/**
 * @typedef {object} Goal Linear with a tolerance, or exponential with a weight.
 * @property {number} aspiration
 * @property {number | null} tolerance
 * @property {number | null} weight
 * @property {number} sign A value times this is a loss, of which less is better.
 * @property {number | null} scale
 * @property {number} scaleAtZero
 */

export const FADING = 0;
const SPENT = 1;
const BROKEN = 2;

/** @param {Goal} goal */
export const measure = (goal) => goal.scale || Math.abs(goal.aspiration) || goal.scaleAtZero;

/** @param {Goal} goal @param {number} loss */
export function miss(goal, loss) {
  const short = loss - goal.sign * goal.aspiration;
  return short > 1e-13 + 1e-11 * Math.abs(goal.aspiration) ? short : 0;
}

/**
 * A state and a depth, which rise as satisfaction falls, and keep rising after it has reached 0.
 * @param {Goal} goal @param {number} loss
 */
export function discontent(goal, loss) {
  const short = miss(goal, loss);
  if (short === 0 || goal.weight === 0) return [FADING, 0];
  if (goal.weight !== null) return [FADING, (goal.weight * short) / measure(goal)];
  if (!goal.tolerance) return [BROKEN, short / (Math.abs(goal.aspiration) || 1)];
  const share = short / goal.tolerance;
  return share < 1 - 1e-12 ? [FADING, -Math.log1p(-share)] : [SPENT, share];
}

/** @param {Goal} goal @param {number} loss */
export function score(goal, loss) {
  const [state, depth] = discontent(goal, loss);
  return state === FADING ? Math.exp(-depth) : 0;
}

/** @param {number[]} one @param {number[]} other */
function precedes(one, other) {
  const place = one.findIndex((part, index) => part !== other[index]);
  return place >= 0 && one[place] < other[place];
}

/**
 * Least for the compromise: the highest least satisfaction, then the larger sum, then by each goal in turn.
 * @param {Goal[]} goals @param {number[]} loss
 */
function rank(goals, loss) {
  const each = goals.map((goal, axis) => discontent(goal, loss[axis]));
  const [state, depth] = each.reduce((worst, next) => (precedes(worst, next) ? next : worst));
  const together = goals.reduce((sum, goal, axis) => sum + score(goal, loss[axis]), 0);
  return [state, Number(depth.toPrecision(11)), -Number(together.toFixed(11)), ...loss];
}

/**
 * The compromise. Of plans that tie in everything, it is the first.
 * @template {{ loss: number[] }} P
 * @param {Goal[]} goals @param {P[]} plans
 * @returns {P | undefined}
 */
export function choose(goals, plans) {
  let best;
  let least;
  for (const plan of plans) {
    const own = rank(goals, plan.loss);
    if (!least || precedes(own, least)) {
      best = plan;
      least = own;
    }
  }
  return best;
}
