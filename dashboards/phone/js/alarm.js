// The alarm that fills the screen until someone acknowledges it.
import { request } from "./api.js";
import { createAlarmList } from "./alarm-list.js";
import { failureText } from "./dialog.js";
import { el, setText } from "./dom.js";
import { duration } from "./format.js";
import { createShape } from "./levels.js";
import { alarmLook, alarmWord, putAside, takingOver } from "./pending.js";
import { askToSignIn, forgetUser, session } from "./session.js";
import { ring } from "./speaker.js";
import { createTapGuard } from "./tap-guard.js";
import { say } from "./words.js";

export { createSoundControl } from "./sound.js";

// A browser has six connections to a server, and the status must keep one.
const AT_ONCE = 3;

/** Acknowledges each alarm by its number. Resolves to the errors, by the alarm's key. */
async function acknowledgeAll(alarms) {
  const [queue, errors] = [[...alarms], new Map()];
  async function work() {
    while (queue.length) {
      const { key, structure } = queue.shift();
      const path = `structures/${encodeURIComponent(structure.id)}/acknowledge`;
      try {
        await request("POST", path, { body: { alarm: structure.alarm }, timeout: 4000 });
      } catch (error) {
        if (error.status === 401) forgetUser();
        // A refusal concerns one alarm; anything else would befall the rest too.
        const rest = [404, 409].includes(error.status) ? [] : queue.splice(0);
        for (const failed of [key, ...rest.map((alarm) => alarm.key)]) errors.set(failed, error);
      }
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return errors;
}

export function createTakeover() {
  const [shape, list] = [createShape(), createAlarmList()];
  // The focus starts on the title, so that a key meant for something else presses nothing.
  const title = el("h2", { id: "takeover-title", tabindex: -1, autofocus: true });
  const [mark, covers] = [el("p.takeover-mark"), el("p.takeover-covers")];
  const [stale, failure] = [el("p.takeover-note"), el("p.takeover-note", { role: "alert" })];
  const acknowledge = el("button.takeover-acknowledge", {}, say("acknowledge"));
  const aside = el("button.takeover-aside", {}, say("alarm_aside"));
  const dialog = el(
    "dialog.takeover",
    { role: "alertdialog", "aria-labelledby": title.id, "aria-describedby": list.node.id },
    mark,
    el("div.takeover-head", {}, shape.node, title),
    list.node,
    // Last, so that Acknowledge never moves when something else appears.
    el("div.takeover-foot", {}, stale, failure, aside, covers, acknowledge),
  );
  const node = el("div.takeover-place");
  const guard = createTapGuard([acknowledge, aside]);
  let [shown, errors, busy, latest] = [[], new Map(), false, null];

  acknowledge.addEventListener("click", async () => {
    if (busy || !guard.allows()) return;
    const seen = shown;
    if (!session.user && !(await askToSignIn())) return;
    [busy, errors] = [true, new Map()];
    update(latest);
    errors = await acknowledgeAll(seen);
    busy = false;
    update(latest);
  });

  function setAside() {
    if (aside.hidden || !guard.allows()) return;
    putAside(shown);
    update(latest);
  }
  aside.addEventListener("click", setAside);
  dialog.addEventListener("cancel", (event) => {
    event.preventDefault();
    setAside();
  });

  function draw({ status, link, silence }) {
    const [worst] = shown;
    const error = shown.map(({ key }) => errors.get(key)).find(Boolean);
    const role = session.user?.role;
    dialog.dataset.level = alarmLook(worst.kind);
    shape.update(alarmLook(worst.kind));
    setText(title, alarmWord(worst.kind));
    setText(mark, worst.kind === "drill" ? say("alarm_drill") : status.simulated ? say("simulated") : "");
    list.update(shown, status, link === "live");
    setText(stale, link === "live" ? "" : say("alarm_stale", { why: say(`link_${link}`), time: duration(silence) }));
    setText(failure, error ? failureText(error) : "");
    acknowledge.hidden = role === "viewer";
    acknowledge.setAttribute("aria-busy", busy);
    const count = shown.length > 1 ? say("alarm_covers", { n: shown.length }) : "";
    setText(covers, acknowledge.hidden ? say("alarm_viewer") : count);
    // An officer whose tap cannot get through must still reach the page.
    aside.hidden = Boolean(role) && role !== "viewer" && link === "live" && !error;
  }

  function update(view) {
    latest = view;
    ring(view);
    const before = new Set(shown.map(({ key }) => key));
    shown = takingOver(view.status);
    if (!shown.length) {
      if (dialog.open) {
        dialog.close();
        // What to do next is on the worst card, wherever the page was left.
        window.scrollTo(0, 0);
      }
      dialog.remove();
      return;
    }
    draw(view);
    // A browser closes a dialog on a second Escape, whatever the page says.
    if (dialog.open && shown.every(({ key }) => before.has(key))) return;
    guard.restart();
    // Opened anew, it goes on top of any other dialog and a screen reader reads it again.
    if (dialog.open) dialog.close();
    node.append(dialog);
    dialog.showModal();
    list.node.scrollTop = 0;
  }
  return { node, update };
}
