// Brings to life each explorable section of a file. live/explorable.py writes them.

import { answerFigures, answerSentence, answerWarnings } from "./answer.js";
import { Chart } from "./chart.js";
import { goalControls } from "./controls.js";
import { followingMarks } from "./marks.js";
import { Preview } from "./preview.js";
import { Store } from "./store.js";

/** @param {HTMLElement} section */
function explore(section) {
  const { state, bundle, picture, front } = JSON.parse(section.querySelector("script")?.textContent ?? "");
  const store = new Store();
  /** @param {string} name */
  const part = (name) => /** @type {HTMLElement} */ (section.querySelector(`[data-part="${name}"]`));
  /** @param {string} name @param {{ title: string, figure: import("./chart.js").Figure }} shown */
  function chartIn(name, { title, figure }) {
    const chart = new Chart(part(name));
    chart.Plotly = Reflect.get(window, "Plotly");
    chart.show(JSON.stringify(figure), figure.layout.height, title);
    return chart;
  }
  section.hidden = false;
  store.receive({ state, bundle: { ...bundle, subject: state.subject } });
  store.listen(goalControls(part("controls"), store, "file"));
  store.listen(answerSentence(part("answer"), store));
  store.listen(answerFigures(part("figures"), store));
  store.listen(answerWarnings(part("warnings"), store));
  if (picture.figure) {
    const preview = new Preview(chartIn("picture", picture), store);
    store.listen(() => preview.update());
  }
  if (front.figure) {
    const chart = chartIn("front", front);
    const follow = followingMarks(chart, store);
    let inSight = false; // out of sight, drawing it would only slow the picture above
    new IntersectionObserver(([{ isIntersecting }]) => (inSight = isIntersecting) && follow()).observe(chart.frame);
    store.listen(() => (inSight || !store.held) && follow());
  }
}

for (const section of document.querySelectorAll(".fgp-explorable")) explore(/** @type {HTMLElement} */ (section));
