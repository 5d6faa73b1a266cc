// The lists that concern the whole site.
import { confirmCalm, enterHandReading } from "./actions.js";
import { el, setList, setText } from "./dom.js";
import { age, compassPoint, speed } from "./format.js";
import { session } from "./session.js";
import { say } from "./words.js";

function createPanel(kind, linesOf) {
  const list = el("ul");
  const node = el(`section.panel.${kind}`, { hidden: true }, el("h2", {}, say(kind)), list);

  function update(view) {
    const lines = view.status ? linesOf(view) : [];
    node.hidden = !lines.length;
    setList(list, lines);
  }
  return { node, update };
}

function sensorLine(sensor, { status, silence }) {
  const parts = [sensor.id];
  if (!sensor.in_service) parts.push(say("out_of_service"));
  else if (!sensor.ok) parts.push(say("not_working"));
  else {
    if (sensor.gust != null) parts.push(speed(sensor.gust, status.units));
    if (sensor.direction != null) parts.push(say("wind_from", { point: compassPoint(sensor.direction) }));
  }
  return [...parts, age(sensor.age == null ? null : sensor.age + silence)].join(" · ");
}

export const createFaults = () => createPanel("faults", ({ status }) => status.faults.map(({ text }) => text));

export function createSensors() {
  const panel = createPanel("sensors", (view) => view.status.sensors.map((sensor) => sensorLine(sensor, view)));
  const [byHand, calm] = [el("button.quiet", {}, say("hand_reading")), el("button.quiet")];
  let units, becalmed;
  byHand.addEventListener("click", () => enterHandReading(units));
  calm.addEventListener("click", () => confirmCalm(becalmed));
  panel.node.append(byHand, calm);

  function update(view) {
    panel.update(view);
    const mayAct = session.user?.role !== "viewer";
    const candidates = view.status?.sensors.filter((sensor) => sensor.long_calm) ?? [];
    [units, becalmed] = [view.status?.units, candidates.find((sensor) => !sensor.ok) ?? candidates[0]];
    byHand.hidden = !mayAct;
    setText(calm, mayAct && becalmed ? say("calm", { sensor: becalmed.id }) : "");
  }
  return { node: panel.node, update };
}
