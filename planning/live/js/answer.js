// The answer: its sentence, its figures, and the warnings that belong to its plan.

import { add, set, write } from "./dom.js";
import { score } from "./ranking.js";
import { fill, scoreInWords, verdict } from "./words.js";

/** @param {import("./store.js").Store} store */
function sentenceOf({ state, local, plan, goals }) {
  if (state?.words.scores) {
    return fill(state.words.scores, goals.map((goal) => scoreInWords(score(goal, goal.sign * (goal.tried ?? 0)))));
  }
  if (!state?.answer || !plan) return "";
  const sentence = local ? `${plan.decision} ${verdict(state.words, goals, plan.loss)}` : state.answer.sentence;
  return (state.words.lead ?? "") + sentence;
}

/**
 * Until a move is answered, an element may grow and not shrink, or all below it would jump to and fro.
 * @param {HTMLElement} element @param {boolean} moving @param {() => void} change
 */
function steadily(element, moving, change) {
  element.style.minHeight = moving ? `${element.offsetHeight}px` : "";
  change();
}

/** @param {HTMLElement} root @param {import("./store.js").Store} store @param {string} [className] */
export function answerSentence(root, store, className = "fgp-answer") {
  const line = add(root, "p", className);
  if (className === "fgp-answer") set(line, { role: "status" });
  return () => steadily(line, store.local, () => write(line, sentenceOf(store)));
}

/** @param {HTMLElement} root @param {import("./store.js").Store} store */
export function answerFigures(root, store) {
  const row = add(root, "div", "fgp-figures");
  /** @type {{ cell: HTMLElement, label: HTMLElement, value: HTMLElement, before: HTMLElement }[]} */
  const cells = [];
  const certainty = add(row, "p", "fgp-small fgp-certainty");
  return () => {
    const { state, plan, local, goals, anchor, bundle } = store;
    row.hidden = !state?.answer || !plan;
    if (!state?.answer || !plan) return;
    const least = Math.min(...goals.map((goal, axis) => score(goal, plan.loss[axis])));
    const values = [local ? scoreInWords(least) : state.answer.satisfaction, ...plan.figures];
    const earlier = local ? ["", ...(anchor?.figures ?? [])] : state.answer.before;
    const shown = state.figures.flatMap((figure, place) => (values[place] ? [{ ...figure, place }] : []));
    while (cells.length > shown.length) cells.pop()?.cell.remove();
    while (cells.length < shown.length) {
      const cell = row.insertBefore(add(row, "div", "fgp-figure"), certainty);
      const [label, value, before] = ["fgp-name", "fgp-value", "fgp-before"].map((name) => add(cell, "span", name));
      cells.push({ cell, label, value, before });
    }
    shown.forEach(({ label, meaning, place }, index) => {
      const changed = earlier[place] && earlier[place] !== values[place];
      set(cells[index].cell, { title: meaning });
      write(cells[index].label, label);
      write(cells[index].value, values[place]);
      write(cells[index].before, changed ? `was ${earlier[place]}` : "");
    });
    const ofThese = bundle?.whole && store.known.length ? state.words.ofAll : state.words.ofSome;
    write(certainty, local ? ofThese : state.answer.certainty);
  };
}

/** @param {HTMLElement} root @param {import("./store.js").Store} store */
export function answerWarnings(root, store) {
  let shown = "";
  return () => {
    const { warnings = [], caveats = [] } = store.plan ?? {};
    steadily(root, store.local, () => {
      if (shown === JSON.stringify([warnings, caveats])) return;
      shown = JSON.stringify([warnings, caveats]);
      root.replaceChildren();
      if (warnings.length) add(root, "p", "fgp-warning", warnings.join("\n"));
      for (const caveat of caveats) add(root, "p", "fgp-small", caveat);
    });
  };
}
