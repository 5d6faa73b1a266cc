// The Forecast view: 48 hours for each structure, and the forecasts that officers type.
import { decimal, decimalField, post, signedIn } from "../actions.js";
import { changes, request } from "../api.js";
import { ask } from "../dialog.js";
import { button, el, setText } from "../dom.js";
import { duration, speed, toMs } from "../format.js";
import { session } from "../session.js";
import { say } from "../words.js";

const REFRESH_MS = 5000;
const CLOCK_TOLERANCE_MS = 600_000;
// The load at the top of a strip; the limit's line in the stylesheet follows it.
const FULL = 1.25;

const timeText = (time, { language, timezone }, parts) =>
  new Date(time).toLocaleString(language, { timeZone: timezone, hourCycle: "h23", ...parts });
const when = (time, status) => timeText(time, status, { weekday: "short", hour: "2-digit", minute: "2-digit" });
const span = ({ start, end }, status) => [start, end].map((time) => when(time, status).replaceAll(" ", "\u00a0")).join(" – ");

const windText = (wind, units) =>
  ["gust", "mean"]
    .filter((kind) => wind[kind] != null)
    .map((kind) => say(`forecast_${kind}`, { speed: speed(wind[kind], units) }))
    .join(", ");

function bar(load, hour, { shares }) {
  if (load == null) return el("i.unknown");
  const level = load >= 1 ? "evacuate" : load >= shares.prepare ? "prepare" : load >= shares.watch ? "watch" : "";
  const node = el(hour.estimated ? "i.estimated" : "i", { "data-level": level });
  node.style.height = `${Math.max(3, Math.min(1, load / FULL) * 100)}%`;
  return node;
}

function tick({ time }, index, status) {
  const hour = parseInt(timeText(time, { ...status, language: "en" }, { hour: "2-digit" }), 10);
  if (hour % 6 || index > 45) return el("span");
  if (hour) return el("span.tick", {}, String(hour).padStart(2, "0"));
  return el("span.tick.day", {}, timeText(time, status, { weekday: "short" }));
}

function strip({ id, loads, gust_limit: gust, mean_limit: mean }, { hours }, status) {
  const card = status.structures.find((each) => each.id === id);
  if (!card || card.down) return "";
  const known = loads.filter((load) => load != null);
  const top = Math.max(...known);
  const peak = hours[loads.indexOf(top)];
  const summary = peak
    ? say("forecast_peak", { time: when(peak.time, status), wind: windText(peak, status.units), percent: Math.floor(top * 100) })
    : say("forecast_empty");
  const calm = known.length === loads.length ? "forecast_under" : "forecast_under_partly";
  const state = card.states.find((each) => each.id === card.state)?.label;
  return el(
    "section.panel",
    {},
    el("h2", {}, card.name, el("small", {}, state ?? "")),
    el(card.forecast ? "p.over" : "p", { hidden: !peak }, card.forecast?.text ?? (top < 1 ? say(calm) : "")),
    el("div.strip", { role: "img", "aria-label": summary }, ...loads.map((load, i) => bar(load, hours[i], status))),
    el("div.hours", { "aria-hidden": "true" }, ...hours.map((hour, i) => tick(hour, i, status))),
    el("p.note", {}, summary),
    el("p.note", {}, say("forecast_limit", { wind: windText({ gust, mean }, status.units) })),
  );
}

function sourcePanel({ source, hours, time }, status) {
  const link = (href, text) => el("a", { href, target: "_blank", rel: "noreferrer" }, text);
  const warnings = status.faults.filter(({ id }) => id.startsWith("forecast:")).map(({ text }) => text);
  if (source?.problem && source.age != null) warnings.push(say("forecast_failing", { why: source.problem }));
  if (Math.abs(new Date(time) - Date.now()) > CLOCK_TOLERANCE_MS) warnings.push(say("forecast_clock", { time: when(time, status) }));
  const fetched = source && (source.age == null ? say("forecast_waiting") : say("forecast_age", { age: duration(source.age) }));
  const licence = link("https://creativecommons.org/licenses/by/4.0/", "CC BY 4.0");
  return el(
    "section.panel",
    {},
    el("p", {}, fetched ?? say("forecast_off")),
    ...warnings.map((text) => el("p.failure", {}, text)),
    hours.some((hour) => hour.estimated) ? el("p.note", {}, say("forecast_estimated")) : "",
    source ? el("p.note", {}, `${say("forecast_credit")} `, link(source.link, source.name), ", ", licence) : "",
  );
}

async function enter({ hours }, status) {
  if (!(await signedIn())) return;
  const choose = (name, offered, chosen) => {
    const options = offered.map(({ time }, i) => el("option", { value: time, selected: i === chosen }, when(time, status)));
    return el("label.field", {}, say(`forecast_${name}`), el("select", { name }, ...options));
  };
  const { units } = status;
  const wind = (text) => (text.trim() ? toMs(decimal(text), units) : null);
  await ask({
    title: say("forecast_enter"),
    content: [
      el("p", {}, say("forecast_how")),
      el("div.forecast-pair", {}, choose("start", hours.slice(0, -1), 2), choose("end", hours.slice(1), 4)),
      el("div.forecast-pair", {}, ...["gust", "mean"].map((kind) => decimalField(say(`forecast_${kind}_field`, { units }), kind, false))),
    ],
    confirm: say("forecast_save"),
    act: ({ start, end, gust, mean }) => post("forecast/typed", { start, end, gust: wind(gust), mean: wind(mean) }),
  });
}

function typedLine(typed, status, mayAct) {
  const [period, wind] = [span(typed, status), windText(typed, status.units)];
  const withdraw = async () =>
    (await signedIn()) &&
    ask({
      title: say("forecast_withdraw_title"),
      content: [el("p", {}, `${period}: ${wind}`)],
      confirm: say("forecast_withdraw"),
      danger: true,
      act: () => post(`forecast/typed/${typed.id}/withdraw`, {}),
    });
  const text = el("p", {}, el("strong", {}, period), el("br"), wind);
  return el("li", {}, text, mayAct ? button("button", say("forecast_withdraw"), withdraw) : "");
}

export function create() {
  let answer, shown, asking, drawn, listed;
  let due = 0;
  const [failure, strips, list] = [el("p.failure", { hidden: true }), el("div.strips"), el("ul.typed")];
  const add = button("button", say("forecast_enter"), () => enter(answer, shown));
  const typed = el("section.panel", { hidden: true }, el("h2", {}, say("forecast_typed")), list, add);
  const node = el("div.forecast", {}, failure, strips, typed, el("p.note", {}, say("forecast_caveat")));
  changes.addEventListener("change", () => (due = 0));

  async function load() {
    [asking, due] = [true, performance.now() + REFRESH_MS];
    const fresh = await request("GET", "forecast").catch(() => null);
    [answer, asking] = [fresh ?? answer, false];
    setText(failure, fresh ? "" : say("forecast_failed"));
  }

  let expected;
  function update({ status }) {
    if (!status) return;
    shown = status;
    const cards = JSON.stringify(status.structures.map(({ state, down, forecast }) => [state, down, forecast]));
    if (expected !== (expected = cards)) due = 0;
    if (!asking && !document.hidden && performance.now() >= due) load();
    if (!answer) return;
    const mayAct = session.user?.role !== "viewer";
    add.hidden = !mayAct;
    typed.hidden = !mayAct && !answer.typed.length;
    if (listed !== (listed = JSON.stringify([answer.typed, mayAct]))) {
      list.replaceChildren(...answer.typed.map((each) => typedLine(each, status, mayAct)));
    }
    if (drawn === (drawn = JSON.stringify([answer, cards]))) return;
    strips.replaceChildren(sourcePanel(answer, status), ...answer.structures.map((each) => strip(each, answer, status)));
  }
  return { node, update };
}
