// What every page does with a click before Streamlit sees it, and with the browser's history.
// actions.py and downloads.py say why clicks need it.

const BUTTONS = '[data-testid="stButton"], [data-testid="stFormSubmitButton"], [data-testid="stDownloadButton"]';
const TYPING_ARRIVES_MS = 300; // a table editor gathers edits for a moment before it sends them
const LONGEST_WAIT_MS = 5000;
const STILL_PX = 5; // a pointer that moves no further between press and release has clicked

/** @param {number} ms */
const pause = (ms) => new Promise((done) => setTimeout(done, ms));

/** Whether a slider has chosen a plan that the server does not yet show (live/js/store.js). */
const moveIsUnheard = () => document.documentElement.hasAttribute("data-unheard");

async function settled() {
  await pause(TYPING_ARRIVES_MS);
  const deadline = Date.now() + LONGEST_WAIT_MS;
  const atRest = () => !moveIsUnheard() && document.querySelector('[data-test-script-state="notRunning"]');
  while (Date.now() < deadline && !atRest()) await pause(20);
}

/**
 * A button holds the plan that it was drawn with, so after a move its click waits until it has been drawn again.
 * @param {Element} button
 */
async function clickOnceHeard(button) {
  const key = button.closest('[class*="st-key-"]')?.className.match(/st-key-\S+/)?.[0];
  do await settled();
  while (moveIsUnheard() && button.isConnected);
  const redrawn = button.isConnected ? button : document.getElementsByClassName(key ?? "")[0];
  [...(redrawn?.querySelectorAll("button") ?? [])].find((each) => each.offsetParent)?.click();
}

/** @param {string} token */
async function download(token) {
  await settled();
  const response = await fetch(`download/${token}`);
  if (!response.ok) throw new Error(await response.text());
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition")?.split("''")[1] ?? "");
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

let beganOnButton = false;

/** @param {MouseEvent} event */
function clicked(event) {
  const button = event.target instanceof Element ? event.target.closest("button")?.closest(BUTTONS) : null;
  const second = event.detail > 1;
  if (!second) beganOnButton = Boolean(button && !button.closest('[class*="st-key-repeat_"]'));
  const token = button?.closest('[class*="st-key-download_"]')?.className.match(/st-key-download_(\w+)/)?.[1];
  const early = button && !token && !second && moveIsUnheard();
  if (!token && !early && !(second && beganOnButton)) return;
  event.stopImmediatePropagation();
  event.preventDefault();
  if (early) clickOnceHeard(button);
  if (button && token && !second) {
    button.setAttribute("aria-busy", "true");
    download(token)
      .catch((error) => alert(error.message))
      .finally(() => button.removeAttribute("aria-busy"));
  }
}

/** @type {MouseEvent | undefined} */
let press;

/**
 * Pressing a button sends what was typed, and the redraw may move the button from under the pointer.
 * @param {MouseEvent} release
 */
function released(release) {
  if (!(press?.target instanceof Element && release.target instanceof Element) || press.button !== 0) return;
  const button = press.target.closest("button");
  const still = Math.hypot(release.clientX - press.clientX, release.clientY - press.clientY) <= STILL_PX;
  if (still && press.detail === 1 && button?.closest(BUTTONS) && !button.contains(release.target)) button.click();
}

const pushState = history.pushState.bind(history);
const replaceState = history.replaceState.bind(history);

// After Back or Forward, the page that was left may still be running. Streamlit would write that page's address, which
// ends the way forward or gives one study the case of another. So the address stays until the user does something.
let addressIsFixed = false;
window.addEventListener("popstate", () => (addressIsFixed = true));
for (const name of ["pointerdown", "keydown", "click", "input", "drop"]) {
  window.addEventListener(name, () => (addressIsFixed = false), { capture: true });
}

/** @type {History["replaceState"]} */
history.replaceState = (state, unused, url) => {
  if (!addressIsFixed) replaceState(state, unused, url);
};

/**
 * Streamlit adds a step to the history for each change of the address, so Back would go through every slider move.
 * Only another page is a step here, or on the Workshop page another room.
 * @type {History["pushState"]}
 */
history.pushState = (state, unused, url) => {
  if (addressIsFixed) return;
  const { pathname, search } = new URL(url ?? "", location.href);
  if (pathname !== location.pathname || pathname.endsWith("/Workshop")) pushState(state, unused, url);
  // A button that opens another page first empties this one's address, which Back needs. Only Learn means to empty it.
  else if (search || pathname.endsWith("/Learn")) replaceState(state, unused, url);
};

window.addEventListener("click", clicked, { capture: true });
window.addEventListener("mousedown", (event) => (press = event), { capture: true });
window.addEventListener("mouseup", released, { capture: true });
