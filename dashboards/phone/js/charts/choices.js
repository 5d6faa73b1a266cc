// The choice of structure, sensor and period.
import { arrange, el } from "../dom.js";
import { levelWord, lookOf, worstFirst } from "../levels.js";
import { say } from "../words.js";
import { HAND_HELD, sensorName, SHORTEST_RANGE_MS } from "./series.js";

const RANGES = ["10m", "1h", "6h", "all"];

/** Leaves an unchanged list alone, since touching it closes a phone's picker. */
function offer(select, entries, value) {
  const options = entries.map(([id, text]) => {
    const option = [...select.options].find((each) => each.value === id) ?? el("option", { value: id });
    if (option.textContent !== text) option.textContent = text;
    return option;
  });
  arrange(select, options);
  if (select.value !== value) select.value = value;
}

export function createChoices(changed) {
  const choice = { structure: null, sensor: null, range: "1h" };
  let rangeSettled = false;
  const structures = el("select", { "aria-label": say("chart_structure") });
  const sensors = el("select", { "aria-label": say("chart_sensor"), hidden: true });
  const ranges = RANGES.map((range) => el("button", { value: range }, say(`chart_range_${range}`)));
  const press = () => ranges.forEach((each) => each.setAttribute("aria-pressed", each.value === choice.range));

  function choose(change) {
    Object.assign(choice, change);
    press();
    changed();
  }

  function update(status) {
    const listed = worstFirst(status.structures);
    if (!listed.some(({ id }) => id === choice.structure)) choose({ structure: listed[0].id, sensor: null });
    offer(structures, listed.map((each) => [each.id, `${each.name} · ${levelWord(lookOf(each))}`]), choice.structure);
    if (choice.sensor && choice.sensor !== HAND_HELD && !status.sensors.some(({ id }) => id === choice.sensor)) {
      choose({ sensor: null });
    }
  }

  /** The governing sensor comes first, and then stays, so that the chart does not jump between two. */
  function showSensors(chart, status) {
    if (!chart) return;
    choice.sensor = chart.sensor;
    const used = (id) => id === chart.sensor || status.sensors.some((sensor) => sensor.id === id);
    offer(sensors, chart.sensors.filter(used).map((id) => [id, sensorName(id)]), chart.sensor);
    sensors.hidden = sensors.length < 2;
  }

  /** A log that has only just begun would be a sliver at the edge of an hour. */
  function fitRange({ end, wind, marks }) {
    if (rangeSettled) return;
    rangeSettled = true;
    const young = [...wind, ...marks].every(({ time }) => end - time < SHORTEST_RANGE_MS);
    if (young && choice.range === "1h") choose({ range: RANGES[0] });
  }

  structures.addEventListener("change", () => choose({ structure: structures.value, sensor: null }));
  sensors.addEventListener("change", () => choose({ sensor: sensors.value }));
  for (const button of ranges) button.addEventListener("click", () => choose({ range: button.value }));
  const node = el(
    "div.chart-choices",
    {},
    el("div.chart-selects", {}, structures, sensors),
    el("div.chart-ranges", { role: "group", "aria-label": say("chart_range") }, ...ranges),
  );
  return { node, update, showSensors, fitRange, value: () => choice };
}
