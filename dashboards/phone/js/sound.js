// The control that arms the sound, and says when it cannot be counted on.
import { el, setText } from "./dom.js";
import { arm, disarm, ring, soundState } from "./speaker.js";
import { say } from "./words.js";

export function createSoundControl() {
  const [state, button] = [el("b", { role: "status" }), el("button", { type: "button" })];
  const words = el("p", {}, state, el("small", {}, say("sound_locked")));
  const node = el("div.sound", {}, el("span.sound-icon", { "aria-hidden": "true" }), words, button);

  function draw() {
    const now = soundState();
    node.dataset.sound = now;
    setText(state, say(`sound_${now}`));
    setText(button, say(now === "on" ? "sound_disarm" : "sound_arm"));
  }

  button.addEventListener("click", () => {
    // Goes by what the button said, which the tap itself may already have changed.
    if (node.dataset.sound === "on") disarm();
    else arm();
    draw();
  });
  draw();

  function update(view) {
    ring(view);
    draw();
  }
  return { node, update };
}

// The takeover and the veil are in this sheet too.
document.head.append(el("link", { rel: "stylesheet", href: new URL("../css/alarm.css", import.meta.url) }));
