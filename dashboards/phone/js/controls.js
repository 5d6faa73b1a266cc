// The buttons of a card.
import { acknowledge, changeState, enterHandReading, enterSnow, giveAllClear } from "./actions.js";
import { failureText } from "./dialog.js";
import { el, setText } from "./dom.js";
import { countdown } from "./format.js";
import { offerOptions } from "./options.js";
import { session } from "./session.js";
import { say } from "./words.js";

function allClearHint({ wait, wait_without_reason, quiet }) {
  if (!quiet) return say("all_clear_not_quiet");
  if (wait > 0) return say("all_clear_wait", { time: countdown(wait) });
  if (wait_without_reason > 0) return say("all_clear_early", { time: countdown(wait_without_reason) });
  return say("all_clear_ready");
}

export function createControls() {
  const urgent = el("button.acknowledge", {}, say("acknowledge"));
  const failure = el("p.failure", { role: "alert", hidden: true });
  const [stateName, hint] = [el("span"), el("small")];
  const state = el(
    "button.state",
    {},
    el("span", {}, el("small", {}, say("state")), stateName),
    el("span.change", {}, say("change")),
  );
  const allClear = el("button.all-clear", {}, say("all_clear"), hint);
  const options = el("button.quiet.options", { "aria-haspopup": "dialog" }, say("options"));
  const snow = el("button.quiet");
  const byHand = el("button.by-hand", {}, say("hand_reading"));
  let shown, units, pressed;

  // An alarm that rises between finger down and finger up is not the one that was seen.
  urgent.addEventListener("pointerdown", () => (pressed = shown));
  urgent.addEventListener("click", async (event) => {
    const seen = (event.detail && pressed) || shown;
    pressed = null;
    setText(failure, "");
    urgent.setAttribute("aria-busy", "true");
    try {
      await acknowledge(seen);
    } catch (error) {
      setText(failure, failureText(error));
    }
    urgent.removeAttribute("aria-busy");
  });
  state.addEventListener("click", () => changeState(shown, units));
  allClear.addEventListener("click", () => giveAllClear(shown));
  byHand.addEventListener("click", () => enterHandReading(units));
  snow.addEventListener("click", () => enterSnow(shown));
  options.addEventListener("click", () => offerOptions(() => shown, units));

  function update(structure, status) {
    [shown, units] = [structure, status.units];
    const onlyLooks = session.user?.role === "viewer";
    urgent.hidden = onlyLooks || structure.alarm == null || structure.acknowledged;
    if (urgent.hidden) setText(failure, "");
    state.hidden = structure.states.length < 2;
    state.disabled = state.lastChild.hidden = onlyLooks;
    setText(stateName, structure.states.find(({ id }) => id === structure.state)?.label ?? "");
    setText(snow, structure.snow_cm == null ? say("snow") : say("snow_entered", { depth: structure.snow_cm }));
    snow.disabled = onlyLooks;
    snow.hidden = structure.down || (onlyLooks && structure.snow_cm == null);
    options.hidden = onlyLooks;
    byHand.hidden = onlyLooks || structure.down || !(structure.blind || structure.manual);
    allClear.hidden = !structure.all_clear;
    if (structure.all_clear) {
      allClear.disabled = onlyLooks || !structure.all_clear.quiet || structure.all_clear.wait > 0;
      setText(hint, allClearHint(structure.all_clear));
    }
  }
  return { urgent, failure, others: [byHand, allClear, state], seldom: [snow, options], update };
}
