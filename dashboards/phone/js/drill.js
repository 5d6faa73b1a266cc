// Says in every view that a drill is running, and ends it.
import { setDrill } from "./actions.js";
import { el } from "./dom.js";
import { session } from "./session.js";
import { say } from "./words.js";

export const drillRuns = (status) => Boolean(status?.structures.some(({ drill }) => drill));

export function createDrillStrip() {
  const end = el("button", {}, say("drill_end"));
  const node = el("section.panel.drill", { hidden: true, "data-level": "drill" }, el("p"), end);
  node.firstChild.append(say("drill_running"));
  end.addEventListener("click", () => setDrill(false));

  function update({ status, link }) {
    // With the link lost, real wind may have taken over unseen.
    node.hidden = link !== "live" || !drillRuns(status);
    end.hidden = session.user?.role === "viewer";
  }
  return { node, update };
}
