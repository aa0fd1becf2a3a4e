// Puts the parts on a Streamlit page, which calls `part` or `plot` on each change. dashboard/components sends the data.

import { answerFigures, answerSentence, answerWarnings } from "./answer.js";
import { Chart } from "./chart.js";
import { goalControls } from "./controls.js";
import { add } from "./dom.js";
import { followingMarks } from "./marks.js";
import { Preview } from "./preview.js";
import { Store } from "./store.js";

/**
 * @template Data
 * @typedef {{ parentElement: HTMLElement, data: Data, setTriggerValue: (name: string, value: unknown) => void }} Component
 */

const FETCHES_APART_MS = 2000; // a search finds plans faster than they are worth drawing

/** @type {Map<string, Store>} */
const stores = new Map();
/** @type {WeakMap<Store, { address: string, running: boolean, ended: number }>} */
const fetches = new WeakMap();
/** @type {WeakMap<HTMLElement, { chart?: Chart, remove: () => void }>} */
const mounted = new WeakMap();
/** @type {Promise<import("./chart.js").Plotly> | undefined} */
let loading;

/** @param {string} name */
function storeNamed(name) {
  const store = stores.get(name) ?? new Store();
  stores.set(name, store);
  return store;
}

/** @param {string} src */
function load(src) {
  return (loading ??= new Promise((loaded, failed) => {
    const onerror = () => {
      loading = undefined;
      failed(new Error("The chart's script did not arrive. Reload the page."));
    };
    const onload = () => loaded(Reflect.get(window, "Plotly"));
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }));
}

/**
 * One request at a time. If one fails, the sliders still work: the server answers them on release.
 * @param {Store} store
 */
async function fetchPlans(store) {
  const last = fetches.get(store);
  const { bundle: address, subject, picture } = store.state ?? {};
  if (!address || last?.running || last?.address === address) return;
  const areAtHand = store.known.length && store.bundle?.picture === picture;
  if (last && areAtHand && performance.now() < last.ended + FETCHES_APART_MS) return;
  const present = { address, running: true, ended: 0 };
  fetches.set(store, present);
  try {
    const response = await fetch(address);
    if (response.status === 200) store.receive({ bundle: { ...(await response.json()), subject, picture } });
  } catch (error) {
    console.warn("The known plans did not arrive.", error);
  }
  present.running = false;
  present.ended = performance.now();
  if (!store.held) fetchPlans(store);
  setTimeout(() => store.held || fetchPlans(store), FETCHES_APART_MS + 1);
}

/** @type {Record<string, (root: HTMLElement, store: Store, name: string) => () => void>} */
const PARTS = {
  controls: goalControls,
  answer: (root, store) => answerSentence(root, store),
  // On a phone the sidebar covers the page, so the answer is repeated where the sliders are.
  echo: (root, store) => answerSentence(root, store, "fgp-echo"),
  figures: answerFigures,
  warnings: answerWarnings,
};

/** @param {Component<{ store: string, part: string, tells: boolean, state?: import("./store.js").State }>} component */
export function part({ parentElement, data, setTriggerValue }) {
  const store = storeNamed(data.store);
  const isControls = data.part === "controls";
  if (data.tells) store.send = (message) => setTriggerValue("move", message);
  if (data.state) store.receive({ state: data.state });
  if (!mounted.has(parentElement)) {
    const root = add(parentElement, "div", "fgp-live");
    const draw = PARTS[data.part](root, store, data.store);
    const stop = store.listen(() => {
      draw();
      if (isControls && !store.held) fetchPlans(store);
    });
    const remove = () => {
      stop();
      if (isControls && !document.querySelector(".fgp-goal-controls")) store.leave();
    };
    mounted.set(parentElement, { remove });
  }
  return () => setTimeout(() => parentElement.isConnected || mounted.get(parentElement)?.remove());
}

/**
 * `follows` is "plan" for the main picture, and "goals" for a chart with marks that move.
 * @param {Component<{ figure: string, height: number, description: string, clickable: boolean, script: string,
 *   store: string, follows: string }>} component
 */
export async function plot({ parentElement, data, setTriggerValue }) {
  const chart = mounted.get(parentElement)?.chart ?? new Chart(parentElement);
  if (!mounted.has(parentElement)) {
    const store = storeNamed(data.store);
    const preview = data.follows === "plan" ? new Preview(chart, store) : undefined;
    const follow = data.follows === "goals" ? followingMarks(chart, store) : () => preview?.update();
    const stop = store.listen(follow);
    const remove = () => {
      stop();
      preview?.remove();
      chart.remove();
    };
    mounted.set(parentElement, { chart, remove });
  }
  /** @param {import("./chart.js").Mark[]} points */
  const report = (points) => setTriggerValue("selection", { points: points.map(({ customdata }) => ({ customdata })) });
  chart.clicked = data.clickable ? report : undefined;
  chart.show(data.figure, data.height, data.description);
  chart.Plotly ??= await load(data.script);
  chart.draw();
  // Streamlit also calls this for a run that was overtaken while Plotly loaded, when the chart is still wanted.
  return () => parentElement.isConnected || mounted.get(parentElement)?.remove();
}
