// A Plotly chart that keeps its node from run to run.

/**
 * @typedef {any} Plotly The script comes from the Python package, which has no types for it.
 * @typedef {{ customdata?: unknown }} Mark
 * @typedef {HTMLDivElement & { on?: (name: string, handle: (event: { points: Mark[] }) => void) => void }} Plot
 * @typedef {{ data: any[], layout: any }} Figure
 */

/** On a phone or a tablet, a swipe must scroll the page. */
const SWIPES = matchMedia("(pointer: coarse), (max-width: 767px)");

/** Here the style sheets hide the toolbar. */
const NARROW = matchMedia("(max-width: 767px)");
const TOOLBAR_WIDTH = 30;

const FULL_SCREEN = {
  name: "Fullscreen",
  title: "Fullscreen",
  icon: { width: 16, height: 16, path: "M1 1h5v2H3v3H1zM10 1h5v5h-2V3h-3zM1 10h2v3h3v2H1zM13 10h2v5h-5v-2h3z" },
  /** @param {Plot} plot */
  click: (plot) => (document.fullscreenElement ? document.exitFullscreen() : plot.parentElement?.requestFullscreen()),
};

/**
 * Plotly's own reset would go back to the axes of the first figure that the node held.
 * @param {Plotly} Plotly
 * @param {() => void} reset
 */
function configuration(Plotly, reset) {
  const home = { name: "Reset axes", title: "Reset axes", icon: Plotly.Icons.home, click: reset };
  const zooming = ["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", home];
  const modeBarButtons = [["toImage"], zooming, ...(document.fullscreenEnabled ? [[FULL_SCREEN]] : [])];
  return { displaylogo: false, doubleClick: false, showTips: false, modeBarButtons };
}

/**
 * Plotly gives every entry of a legend the width of the longest, unless each is a group of its own. The legend may fill
 * the top, so the toolbar stands at the side.
 * @param {Figure} figure
 */
export function fitLegend({ data, layout }) {
  if (!layout.showlegend) return;
  data.forEach((trace, index) => (trace.legendgroup ??= `trace ${index}`));
  layout.legend = { ...layout.legend, traceorder: "grouped", tracegroupgap: 0 };
  if (NARROW.matches) return;
  layout.modebar = { ...layout.modebar, orientation: "v" };
  layout.margin = { ...layout.margin, r: Math.max(TOOLBAR_WIDTH, layout.margin?.r ?? 0) };
}

export class Chart {
  /** @type {Plotly} */
  Plotly;
  /** @type {((marks: Mark[]) => void) | undefined} */
  clicked;
  /** @type {((figure: Figure) => void) | undefined} Changes a figure just before it is drawn. */
  adjust;
  figure = "";
  drawn = "";
  swiped = false;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.frame = parent.appendChild(Object.assign(document.createElement("div"), { className: "fgp-chart" }));
    this.frame.setAttribute("role", "figure");
    this.frame.tabIndex = 0; // or at each change its tab looks through every mark for something that takes the focus
    /** @type {Plot} */
    this.plot = this.frame.appendChild(document.createElement("div"));
    // With dragging off, Plotly takes the end of a swipe for a click.
    this.frame.addEventListener("touchmove", () => (this.swiped = true), { capture: true, passive: true });
    this.frame.addEventListener("pointerdown", () => this.#pressed(), { capture: true });
    // Plotly is told its size, since measuring it would make the browser lay the page out once more.
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      this.draw();
    });
    this.observer.observe(this.frame);
  }

  /**
   * Plotly looks for the marks under the pointer at most every 50 ms, and finds none while it is pressed. So it would
   * lose a quick click, or give it to the mark passed a moment before. Ending the hover makes it look again at once.
   */
  #pressed() {
    this.swiped = false;
    const lookAfresh = () => this.clicked && this.drawn && this.Plotly.Fx.unhover(this.plot);
    addEventListener("pointerup", lookAfresh, { capture: true, once: true });
  }

  /** @param {string} figure As JSON. @param {number} height @param {string} description */
  show(figure, height, description) {
    this.figure = figure;
    this.frame.setAttribute("aria-label", description);
    this.frame.style.height = `${height}px`;
    if (this.size && document.fullscreenElement !== this.frame) this.size.height = height;
    this.draw();
  }

  /** The same figure is not drawn again, so a zoom lasts until the figure changes. */
  draw(afresh = false) {
    const { Plotly, plot, size, figure } = this;
    if (!Plotly || !size?.width || !size.height || !plot.isConnected) return;
    if (afresh || figure !== this.drawn) {
      const { data, layout } = JSON.parse(figure);
      this.adjust?.({ data, layout });
      fitLegend({ data, layout });
      if (SWIPES.matches) layout.dragmode = false;
      if (this.drawn) {
        Plotly.react(plot, data, { ...layout, ...size });
      } else {
        const reset = () => setTimeout(() => this.draw(true));
        Plotly.newPlot(plot, data, { ...layout, ...size }, configuration(Plotly, reset));
        plot.on?.("plotly_click", ({ points }) => this.swiped || this.clicked?.(points));
        plot.on?.("plotly_doubleclick", reset);
      }
      this.drawn = figure;
    } else if (size.width !== this.drawnSize?.width || size.height !== this.drawnSize.height) {
      Plotly.relayout(plot, { ...size });
    }
    this.drawnSize = { ...size };
  }

  remove() {
    this.observer.disconnect();
    this.Plotly?.purge(this.plot);
    this.frame.remove();
  }
}
