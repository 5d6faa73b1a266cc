// Polls the status, and decides by its own clock when what it has is too old to trust.
import { pause, request } from "./api.js";

const POLL_MS = 500;
const LOST_MS = 3500;

// The steady clock stops while a phone sleeps and the wall clock can be set back: ask both.
function stopwatch() {
  const [steady, wall] = [performance.now(), Date.now()];
  return () => Math.max(performance.now() - steady, Date.now() - wall);
}

/**
 * Calls `show({status, link, silence})` on every change and several times a second.
 * `link` is connecting, live, lost, stalled or locked; `silence` is the status's age in seconds.
 */
export function follow(show) {
  let status = null;
  let refusal = null;
  let elapsed = stopwatch();

  function report() {
    const fresh = status ? "live" : "connecting";
    const link = refusal ?? (elapsed() > LOST_MS ? "lost" : fresh);
    show({ status, link, silence: elapsed() / 1000 });
  }

  async function poll() {
    for (;;) {
      // Timed from the question, so that an answer that was held up counts as old.
      const asked = stopwatch();
      try {
        status = await request("GET", "status", { timeout: LOST_MS });
        [elapsed, refusal] = [asked, null];
      } catch (error) {
        const reason = { 401: "locked", 503: "stalled" }[error.status];
        refusal = reason ?? (refusal && "lost");
        if (refusal === "locked") status = null;
      }
      setTimeout(report);
      await pause(Math.max(50, POLL_MS - asked()));
    }
  }

  setInterval(report, 250);
  document.addEventListener("visibilitychange", report);
  window.addEventListener("pageshow", report);
  report();
  poll();
}
