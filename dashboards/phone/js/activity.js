// Who did what, from the event log, so that two officers see each other's work.
import { request } from "./api.js";
import { el, setText } from "./dom.js";
import { clock, speed } from "./format.js";
import { levelWord } from "./levels.js";
import { forgetUser, session } from "./session.js";
import { say } from "./words.js";

const POLL_MS = 700;
const WINDOW = 500;
const MOST_NAMES = 3;

const because = ({ reason }) => reason;
const nothing = () => "";
const winds = ({ gust, mean, reason }, { units }) =>
  [gust && `${say("gust")} ${speed(gust, units)}`, mean && `${say("mean")} ${speed(mean, units)}`, reason].filter(Boolean).join(", ");
const distance = ({ distance_km }) => (distance_km == null ? "" : `${Math.round(distance_km)} km`);

// The types that are listed, each with the word `did_<type>`, and what is said after it.
const DETAILS = {
  level: ({ cause }, { level }) => [levelWord(level), cause === "forecast" && say("by_forecast")].filter(Boolean).join(", "),
  blind: nothing,
  sighted: nothing,
  acknowledged: nothing,
  state: ({ state }, _, structure) => structure?.states.find(({ id }) => id === state)?.label ?? state,
  all_clear: because,
  limit_lowered: winds,
  limit_restored: because,
  snow: ({ depth_cm }) => `${depth_cm} cm`,
  hand_reading: ({ gust }, { units }) => speed(gust, units),
  calm_confirmed: nothing,
  struck: because,
  out_of_service: because,
  in_service: because,
  evacuation_ordered: because,
  taken_down: because,
  put_up: because,
  action: ({ text }) => text,
  note: ({ text }) => text,
  alert_test: nothing,
  drill_started: nothing,
  drill_ended: nothing,
  site_changed: nothing,
  lightning: distance,
  lightning_again: distance,
  lightning_over: nothing,
  thunder_heard: nothing,
  forecast: ({ text }) => text,
  forecast_entered: winds,
  forecast_withdrawn: winds,
  outlook: ({ text }) => text,
};

/** Neighbours that differ only in their structure share a line. */
function linesOf(events, status) {
  const lines = [];
  const momentOf = ({ structure, time }) => `${time} ${structure}`;
  const takenDown = new Set(events.filter(({ type }) => type === "taken_down").map(momentOf));
  for (const event of events) {
    // The `normal` of a structure that comes down says nothing of the wind.
    if (event.type === "level" && event.level === "normal" && takenDown.has(momentOf(event))) continue;
    const structure = status.structures.find(({ id }) => id === event.structure);
    const title = say(event.details.done === false ? "did_undo" : `did_${event.type}`);
    const detail = DETAILS[event.type](event.details, { ...event, units: status.units }, structure);
    const by = [clock(event.time, status), event.actor, event.details.drill && say("alert_drill")];
    const key = JSON.stringify([title, detail, by]);
    if (lines.at(-1)?.key !== key) lines.push({ key, title, detail, by, places: [] });
    lines.at(-1).places.push(structure?.name ?? event.structure ?? event.sensor);
  }
  return lines;
}

function lineView({ title, detail, by, places }) {
  const where = places.length > MOST_NAMES ? [say("many_structures", { n: places.length })] : places;
  const what = el("p", {}, el("strong", {}, title), detail ? ` · ${detail}` : "");
  return el("li", {}, what, el("small", {}, [...by, ...where].filter(Boolean).join(" · ")));
}

/** The newest `most` lines among the events that are `wanted`. */
export function createActivity(most, wanted = () => true) {
  const [list, failure, empty] = [el("ul"), el("p.failure", { hidden: true }), el("p.empty", {}, say("activity_none"))];
  const node = el("section.panel.activity", { hidden: true }, el("h2", {}, say("view_activity")), failure, empty, list);
  let [events, newest, due] = [null, 0, 0];
  let drawn;

  async function load() {
    due = Infinity;
    try {
      const [head] = (await request("GET", "events?limit=1")).events;
      // A log that replaces a damaged one counts from 1 again.
      if (head?.id < newest) [events, newest] = [null, 0];
      const news = head?.id > newest ? (await request("GET", `events?limit=${WINDOW}`)).events : [];
      const listed = news.filter((event) => event.id > newest && Object.hasOwn(DETAILS, event.type) && wanted(event));
      [events, newest] = [[...listed, ...(events ?? [])].slice(0, WINDOW), news[0]?.id ?? newest];
      setText(failure, "");
    } catch (error) {
      if (error.status === 401) forgetUser();
      setText(failure, say("alerts_failed"));
    }
    due = performance.now() + POLL_MS;
  }

  function update({ status }) {
    node.hidden = !session.user || !status;
    if (node.hidden) return;
    if (!document.hidden && performance.now() >= due) load();
    empty.hidden = events?.length !== 0;
    if (drawn === (drawn = JSON.stringify([newest, status.units, status.time.slice(0, 16)]))) return;
    list.replaceChildren(...linesOf(events ?? [], status).slice(0, most).map(lineView));
  }
  return { node, update };
}
