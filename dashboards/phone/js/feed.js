// Polls the status, and decides by its own clock when what it has is too old to trust.
import { changes, request } from "./api.js";
import { el } from "./dom.js";
import { say } from "./words.js";

const POLL_MS = 500;
const LOST_MS = 3500;
const VEIL_MS = 4500;

// The steady clock stops while a phone sleeps and the wall clock can be set back: ask both.
function stopwatch() {
  const [steady, wall] = [performance.now(), Date.now()];
  return () => Math.max(performance.now() - steady, Date.now() - wall);
}

/** A cover that the browser lowers by itself unless it is held off, so a broken script leaves no green. */
function createVeil() {
  const node = el("div.veil", { "aria-hidden": "true", "data-words": say("veil") });
  // Beside the body, so that it outlasts a page that is built anew.
  document.documentElement.append(node);
  const fall = node.animate({ opacity: [0, 1] }, { delay: VEIL_MS, duration: 1, fill: "forwards" });
  return { drop: () => fall.finish(), holdOff: (ms) => (fall.currentTime = VEIL_MS - ms) };
}

/**
 * Calls `show({status, link, silence})` on every change and several times a second.
 * `link` is connecting, live, lost, stalled or locked; `silence` is the status's age in seconds.
 */
export function follow(show) {
  const veil = createVeil();
  let status = null;
  let refusal = null;
  let elapsed = stopwatch();
  let [asking, next] = [null, null];

  function report() {
    const fresh = status ? "live" : "connecting";
    const link = refusal ?? (elapsed() > LOST_MS ? "lost" : fresh);
    // A hidden page may be frozen at any moment, and wakes with what it last drew.
    if (document.hidden) veil.drop();
    show({ status, link, silence: elapsed() / 1000 });
    if (!document.hidden) veil.holdOff(link === "live" ? VEIL_MS - elapsed() : VEIL_MS);
  }

  async function poll() {
    clearTimeout(next);
    asking?.abort();
    const { signal } = (asking = new AbortController());
    // Timed from the question, so that an answer that was held up counts as old.
    const asked = stopwatch();
    try {
      const answer = await request("GET", "status", { timeout: LOST_MS, signal });
      if (signal.aborted) return;
      // Whatever else answers at this address is not WindGuard.
      if (Array.isArray(answer.structures)) [status, elapsed, refusal] = [answer, asked, null];
    } catch (error) {
      if (signal.aborted) return;
      const reason = { 401: "locked", 503: "stalled" }[error.status];
      refusal = reason ?? (refusal && "lost");
      if (refusal === "locked") status = null;
    }
    asking = null;
    next = setTimeout(poll, Math.max(50, POLL_MS - asked()));
    report();
  }

  // A question from before a sleep may hang on a dead socket: do not wait for it.
  function wake() {
    poll();
    report();
  }

  setInterval(report, 250);
  for (const event of ["visibilitychange", "resume"]) document.addEventListener(event, wake);
  for (const event of ["pageshow", "online"]) window.addEventListener(event, wake);
  window.addEventListener("pagehide", veil.drop);
  changes.addEventListener("change", () => asking || poll());
  wake();
}
