// The rarer actions, kept in menus so that they do not crowd the first screen.
import { decimal, decimalField, post, send, signedIn } from "./actions.js";
import { ask, choice, field, offer } from "./dialog.js";
import { el } from "./dom.js";
import { speed, toMs } from "./format.js";
import { say } from "./words.js";

const STRIKE_MINUTES = [1, 10, 30];
const DONE_MS = 2500;

const reasonField = (required) =>
  field(say(required ? "reason_needed" : "reason_optional"), { name: "reason", required, maxlength: 1000 });

/** Asks once, by the words `do_<kind>_title`, `_warning` and `_confirm`. */
async function confirm(kind, name, fields, act, danger = false) {
  if (!(await signedIn())) return;
  const content = [el("p", {}, say(`do_${kind}_warning`)), ...fields];
  const title = say(`do_${kind}_title`, { name });
  if (!(await ask({ title, content, confirm: say(`do_${kind}_confirm`), act, danger }))) return;
  const done = document.body.appendChild(el("p.toast", { role: "status" }, say("done")));
  setTimeout(() => done.remove(), DONE_MS);
}

export const evacuateAll = () => confirm("evacuate_all", "", [reasonField(false)], (body) => post("evacuate", body), true);

export function writeNote(structure) {
  const text = field(structure?.name ?? say("whole_site"), { name: "text", required: true, maxlength: 1000 });
  return confirm("note", "", [text], (body) => post("notes", { ...body, structure: structure?.id }));
}

function lowerLimit(structure, units) {
  const limitField = (kind) => {
    const limit = structure[`${kind}_limit`];
    const now = limit == null ? say("no_limit") : speed(limit, units);
    return decimalField(say(`new_${kind}_limit`, { units, now }), kind, false);
  };
  const typed = (text) => (text.trim() ? toMs(decimal(text), units) : null);
  return confirm("lower", structure.name, [limitField("gust"), limitField("mean"), reasonField(false)], (form) =>
    send(structure, "lower-limit", { gust_limit: typed(form.gust), mean_limit: typed(form.mean), reason: form.reason }));
}

/** `current` gives the structure as it is now, which may change while the menu is open. */
export function offerOptions(current, units) {
  const { name, down, lowered, level, drill } = current();
  const evacuating = () => current().level === "evacuate" && !current().drill;
  const entry = (kind, action, needsReason, body = {}) => {
    const danger = kind === "evacuate";
    const act = (form) => send(current(), action, { ...body, ...form });
    return { label: say(`do_${kind}`), danger, run: () => confirm(kind, name, [reasonField(needsReason())], act, danger) };
  };
  return offer(name, [
    !down && (level !== "evacuate" || drill) && entry("evacuate", "evacuate", () => false),
    { label: say("do_note"), run: () => writeNote(current()) },
    !down && { label: say("do_lower"), run: () => lowerLimit(current(), units) },
    lowered && entry("restore", "restore-limit", () => true),
    entry(down ? "up" : "down", "down", evacuating, { down: !down }),
  ]);
}

const sendToSensor = (sensor, action, body) => post(`sensors/${encodeURIComponent(sensor.id)}/${action}`, body);

function strike(sensor) {
  // The span ends when the question is put: wind that comes while a reason is typed still counts.
  const opened = Date.now();
  const spans = STRIKE_MINUTES.map((n) => choice("minutes", n, say("strike_span", { n }), "", n === 1));
  return confirm("strike", sensor.id, [...spans, reasonField(true)], ({ minutes, reason }) => {
    const to_ago = Math.max(0, (Date.now() - opened) / 1000);
    return sendToSensor(sensor, "strike", { from_ago: to_ago + minutes * 60, to_ago, reason });
  });
}

export function offerSensorOptions(sensor) {
  const kind = sensor.in_service ? "retire" : "reinstate";
  const act = (form) => sendToSensor(sensor, "service", { in_service: !sensor.in_service, ...form });
  return offer(say("sensor_named", { name: sensor.id }), [
    { label: say("do_strike"), run: () => strike(sensor) },
    { label: say(`do_${kind}`), run: () => confirm(kind, sensor.id, [reasonField(sensor.in_service)], act) },
  ]);
}
