// A button that appears under a thumb must not take the tap that was meant for something else.

const SETTLE_MS = 700;
// A click this soon after a finger lifts came from that finger, not from a key or a screen reader.
const CLICK_MS = 500;

export function createTapGuard(buttons) {
  let [ready, beganReady, liftedAt, timer] = [false, false, -Infinity, null];

  function setReady(value) {
    ready = value;
    for (const button of buttons) button.setAttribute("aria-disabled", !ready);
  }

  window.addEventListener("pointerdown", () => (beganReady = ready), true);
  window.addEventListener("pointerup", () => (liftedAt = performance.now()), true);

  return {
    /** Call it whenever the buttons come to mean something new. */
    restart() {
      beganReady = false;
      setReady(false);
      clearTimeout(timer);
      timer = setTimeout(() => setReady(true), SETTLE_MS);
    },
    allows: () => ready && (beganReady || performance.now() - liftedAt > CLICK_MS),
  };
}
