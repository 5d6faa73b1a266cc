// The Charts view: what to draw, and keeping it up to date.
import { request } from "../api.js";
import { createChoices } from "../charts/choices.js";
import { createCompass } from "../charts/compass.js";
import { createMarkList } from "../charts/marks.js";
import { createPlot } from "../charts/plot.js";
import { inMilliseconds, sinceLogBegan, summary } from "../charts/series.js";
import { el, setList, setText } from "../dom.js";
import { say } from "../words.js";

const REFRESH_MS = { "10m": 2000, "1h": 5000, "6h": 15000, all: 15000 };
const RETRY_MS = 2000;

export function create() {
  const [choices, plot] = [createChoices(chosen), createPlot()];
  const [compass, marks] = [createCompass(), createMarkList()];
  const failure = el("p.failure", { role: "alert", hidden: true });
  const facts = el("ul.chart-summary");
  const node = el(
    "div.charts",
    {},
    el("section.panel.chart", { "aria-label": say("view_charts") }, choices.node, failure, plot.node, facts),
    compass.node,
    marks.node,
  );
  let view, chart, failed, asking;
  let [due, updated] = [0, 0];

  /** Another structure's wind and limits must never stand under this one's name. */
  function chosen() {
    [chart, asking, failed, due] = [null, null, false, 0];
    if (view) draw();
  }

  async function refresh() {
    const { structure, sensor, range } = choices.value();
    const query = new URLSearchParams({ range, ...(sensor && { sensor }) });
    const path = `structures/${encodeURIComponent(structure)}/chart?${query}`;
    const own = (asking = request("GET", path, { timeout: 20000 }).catch(() => null));
    const answer = await own;
    if (asking !== own) return;
    [asking, failed] = [null, !answer];
    due = Date.now() + (failed ? RETRY_MS : REFRESH_MS[range]);
    if (answer) {
      chart = sinceLogBegan(inMilliseconds(answer));
      choices.fitRange(chart);
    }
    if (view.status) draw();
  }

  function draw() {
    const site = view.status;
    const states = site.structures.find(({ id }) => id === chart?.id)?.states ?? [];
    const context = { ...site, states };
    choices.showSensors(chart, site);
    plot.draw(chart, context);
    marks.draw(chart, context);
    setList(facts, chart ? summary(chart, context) : failed ? [] : [say("chart_loading")]);
  }

  function update(latest) {
    view = latest;
    node.hidden = !view.status;
    if (!view.status) return;
    // Updates stop while the view is hidden or the phone sleeps; what it shows is then old.
    if (Math.abs(Date.now() - updated) > 5000) chosen();
    updated = Date.now();
    choices.update(view.status);
    if (!asking && updated >= due) refresh();
    setText(failure, failed || view.link !== "live" ? say("chart_failed") : "");
    compass.draw(chart, view);
  }

  return { node, update };
}
