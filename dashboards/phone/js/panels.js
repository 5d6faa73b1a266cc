// The panels that concern the whole site.
import { confirmCalm, enterHandReading, reportThunder } from "./actions.js";
import { arrange, button, el, setList, setText } from "./dom.js";
import { age, compassPoint, speed } from "./format.js";
import { evacuateAll, offerSensorOptions, writeNote } from "./options.js";
import { session } from "./session.js";
import { say } from "./words.js";

const onlyLooks = () => session.user?.role === "viewer";

export function createFaults() {
  const list = el("ul");
  const node = el("section.panel.faults", { hidden: true }, el("h2", {}, say("faults")), list);

  function update({ status }) {
    node.hidden = !status?.faults.length;
    setList(list, status?.faults.map(({ text }) => text) ?? []);
  }
  return { node, update };
}

function sensorLine(sensor, { status, silence }) {
  const parts = [];
  if (!sensor.in_service) parts.push(say("out_of_service"));
  else if (!sensor.ok) parts.push(say("not_working"));
  else {
    if (sensor.gust != null) parts.push(speed(sensor.gust, status.units));
    if (sensor.direction != null) parts.push(say("wind_from", { point: compassPoint(sensor.direction) }));
  }
  return [...parts, age(sensor.age == null ? null : sensor.age + silence)].join(" · ");
}

function createSensorRow(id) {
  let shown;
  const line = el("small");
  const options = button("button.quiet.options", say("options"), () => offerSensorOptions(shown));
  const calm = button("button.calm", say("calm", { sensor: id }), () => confirmCalm(shown));
  options.setAttribute("aria-label", `${say("options")} ${id}`);

  function update(sensor, view) {
    shown = sensor;
    setText(line, sensorLine(sensor, view));
    options.hidden = onlyLooks();
    calm.hidden = onlyLooks() || !sensor.long_calm;
  }
  return { node: el("li", {}, el("p", {}, el("strong", {}, id), line), options, calm), update };
}

export function createSensors() {
  const list = el("ul");
  const node = el("section.panel.sensors", { hidden: true }, el("h2", {}, say("sensors")), list);
  let rows = new Map();

  function update(view) {
    const sensors = view.status?.sensors ?? [];
    node.hidden = !sensors.length;
    rows = new Map(sensors.map(({ id }) => [id, rows.get(id) ?? createSensorRow(id)]));
    for (const sensor of sensors) rows.get(sensor.id).update(sensor, view);
    arrange(list, [...rows.values()].map((row) => row.node));
  }
  return { node, update };
}

export function createSiteActions() {
  let units;
  const menu = el(
    "div.menu",
    {},
    button("button.danger", say("do_evacuate_all"), evacuateAll),
    button("button", say("thunder_heard"), reportThunder),
    button("button", say("do_note"), () => writeNote()),
    button("button", say("hand_reading"), () => enterHandReading(units)),
  );
  const node = el("section.panel.site", { hidden: true }, el("h2", {}, say("whole_site")), menu);

  function update({ status }) {
    units = status?.units;
    node.hidden = !status || onlyLooks();
  }
  return { node, update };
}
