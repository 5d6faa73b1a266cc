// The lightning timer, as a line of the banner and of the wall's head.
import { el, setText } from "./dom.js";
import { countdown } from "./format.js";
import { say } from "./words.js";

export function createShelter() {
  const [advice, left] = [el("span", { role: "alert" }), el("b", { role: "timer" })];
  const node = el("p.shelter", { "data-level": "lightning", hidden: true }, advice, left);

  function update({ status, link }) {
    const lightning = status?.lightning;
    node.hidden = !lightning;
    if (!lightning) return;
    const km = lightning.distance_km;
    setText(advice, km == null ? say("shelter_near") : say("shelter_at", { km: Math.round(km) }));
    // Without the server nobody knows whether it has struck again.
    setText(left, link === "live" ? countdown(lightning.remaining) : "");
  }
  return { node, update };
}
