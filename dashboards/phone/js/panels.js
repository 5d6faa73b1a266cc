// The lists that concern the whole site.
import { el, setList } from "./dom.js";
import { age, compassPoint, speed } from "./format.js";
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

export const createSensors = () =>
  createPanel("sensors", (view) => view.status.sensors.map((sensor) => sensorLine(sensor, view)));
