// What an officer can do to a structure.
import { request } from "./api.js";
import { ask, choice, field } from "./dialog.js";
import { el } from "./dom.js";
import { speed, toMs } from "./format.js";
import { askToSignIn, forgetUser, session } from "./session.js";
import { say } from "./words.js";

export async function post(path, body) {
  try {
    return await request("POST", path, { body });
  } catch (error) {
    if (error.status === 401) forgetUser();
    throw error;
  }
}

export const send = (structure, action, body) => post(`structures/${encodeURIComponent(structure.id)}/${action}`, body);

// Not type=number: some browsers drop a decimal comma there, and 4,5 becomes 45.
export const decimalField = (label, name, required = true) =>
  field(label, { name, required, inputmode: "decimal", pattern: "\\s*\\d{1,3}([.,]\\d+)?\\s*" });
export const decimal = (text) => Number(text.replace(",", "."));

export const signedIn = async () => Boolean(session.user) || askToSignIn();

export async function acknowledge(structure) {
  if (await signedIn()) await send(structure, "acknowledge", { alarm: structure.alarm });
}

export async function tick(structure, action, done) {
  if (await signedIn()) await send(structure, "action", { action, done });
}

function limitOf(state, units) {
  if (!state.rated) return say("state_unrated");
  const kind = state.gust_limit == null ? "mean" : "gust";
  return say(`state_${kind}_limit`, { speed: speed(state[`${kind}_limit`], units) });
}

export async function changeState(structure, units) {
  if (!(await signedIn())) return;
  const others = structure.states.filter(({ id }) => id !== structure.state);
  await ask({
    title: say("state_title", { name: structure.name }),
    content: [
      el("p", {}, say("state_warning")),
      ...others.map((state) =>
        choice("state", state.id, state.label, limitOf(state, units), others.length === 1)),
    ],
    confirm: say("state_confirm"),
    act: ({ state }) => send(structure, "state", { state }),
  });
}

export async function giveAllClear(structure) {
  if (!(await signedIn())) return;
  const required = structure.all_clear?.needs_reason;
  await ask({
    title: say("all_clear_title", { name: structure.name }),
    content: [
      el("p", {}, say("all_clear_warning")),
      field(say(required ? "reason_required" : "reason_optional"), { name: "reason", required, maxlength: 1000 }),
    ],
    confirm: say("all_clear_confirm"),
    act: ({ reason }) => send(structure, "all-clear", { reason }),
  });
}

function snowRule(limit) {
  if (limit == null) return say("snow_no_limit");
  return limit > 0 ? say("snow_limit", { limit }) : say("snow_none_allowed");
}

export async function enterSnow(structure) {
  if (!(await signedIn())) return;
  await ask({
    title: say("snow_title", { name: structure.name }),
    content: [el("p", {}, snowRule(structure.snow_limit_cm)), decimalField(say("snow_depth"), "depth")],
    confirm: say("snow_confirm"),
    act: ({ depth }) => send(structure, "snow", { depth_cm: decimal(depth) }),
  });
}

export async function enterHandReading(units) {
  if (!(await signedIn())) return;
  await ask({
    title: say("hand_title"),
    content: [el("p", {}, say("hand_how")), decimalField(say("hand_speed", { units }), "gust")],
    confirm: say("hand_confirm"),
    act: ({ gust }) => post("hand-reading", { gust: toMs(decimal(gust), units) }),
  });
}

/** Asks once, by the words `<kind>_title`, `_warning` and `_confirm`. Resolves to whether it was done. */
async function confirmed(kind, act) {
  if (!(await signedIn())) return false;
  const content = [el("p", {}, say(`${kind}_warning`))];
  return ask({ title: say(`${kind}_title`), content, confirm: say(`${kind}_confirm`), act });
}

export const setDrill = (running) => confirmed(running ? "drill" : "drill_end", () => post("drill", { running }));

export const reportThunder = () => confirmed("thunder", () => post("thunder", {}));

export const sendTest = (sent) => confirmed("test", () => post("alerts/test", {}).then(sent));

export async function confirmCalm(sensor) {
  if (!(await signedIn())) return;
  await ask({
    title: say("calm_title", { sensor: sensor.id }),
    content: [el("p", {}, say("calm_warning"))],
    confirm: say("calm_confirm"),
    act: () => post(`sensors/${encodeURIComponent(sensor.id)}/confirm-calm`, {}),
  });
}
