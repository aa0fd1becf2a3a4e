// Answers a table of goals and fronts with the browser's own ranking and words. test_ranking.py makes the table.

import { readFileSync } from "node:fs";
import { choose, score } from "../../planning/live/js/ranking.js";
import { verdict } from "../../planning/live/js/words.js";

const { wordings, rows } = JSON.parse(readFileSync(0, "utf8"));
const answers = rows.map(({ goals, losses, wording }) => {
  const { loss, place } = choose(goals, losses.map((loss, place) => ({ loss, place })));
  return { place, scores: goals.map((goal, axis) => score(goal, loss[axis])), verdict: verdict(wordings[wording], goals, loss) };
});
process.stdout.write(JSON.stringify(answers));
