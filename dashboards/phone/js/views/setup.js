// Setting up the site in six steps. Nothing reaches the site file before the last one.
import { request } from "../api.js";
import { el } from "../dom.js";
import { session } from "../session.js";
import { say } from "../words.js";
import { alertsStep } from "./setup/alerts.js";
import { button, problemText } from "./setup/form.js";
import { createPlan } from "./setup/plan.js";
import { reviewStep } from "./setup/review.js";
import { sensorsStep } from "./setup/sensors.js";
import { siteStep } from "./setup/site.js";
import { structuresStep } from "./setup/structures.js";
import { terrainStep } from "./setup/terrain.js";

const STEPS = Object.entries({
  site: siteStep,
  terrain: terrainStep,
  sensors: sensorsStep,
  structures: structuresStep,
  alerts: alertsStep,
  review: reviewStep,
});

export function create() {
  const node = el("section.panel.setup");
  let admitted;

  async function start() {
    node.replaceChildren(el("p", {}, say("view_loading")));
    try {
      const plan = createPlan(await request("GET", "setup", { timeout: 30000 }));
      if (admitted) show(plan, 0);
    } catch (error) {
      node.replaceChildren(el("p.failure", { role: "alert" }, problemText(error)), button(say("setup_again"), start));
    }
  }

  function show(plan, index) {
    const [name, step] = STEPS[index];
    const heading = el("h2", { tabindex: -1 }, say(`setup_${name}`));
    const marks = STEPS.map((_, i) => el(i <= index ? "i.reached" : "i"));
    const progress = el("p.progress", {}, say("setup_step", { n: index + 1, of: STEPS.length }), ...marks);
    const buttons = el("div.buttons");
    if (index) buttons.append(button(say("setup_back"), () => show(plan, index - 1)));
    if (STEPS[index + 1]) buttons.append(button(say("setup_next"), () => show(plan, index + 1), "primary"));
    const content = step(plan, { redraw: () => show(plan, index), restart: start, buttons });
    node.replaceChildren(progress, heading, ...content, buttons);
    heading.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  }

  function update() {
    const admin = session.user?.role === "admin";
    if (admin === admitted) return;
    admitted = admin;
    if (admin) start();
    else node.replaceChildren(el("p", {}, say("setup_admins_only")));
  }

  return { node, update };
}
