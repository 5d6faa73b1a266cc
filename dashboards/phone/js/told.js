// One alert as the log has it: what was said, who was told, and who answered.
import { el } from "./dom.js";
import { clock, duration } from "./format.js";
import { levelWord } from "./levels.js";
import { say } from "./words.js";

const SIGNS = { good: "✓", bad: "✕", open: "…" };
const UNTOLD = { rise: "alarm", blind: "alarm", test: "test", fault: "fault", lightning: "lightning" };

function line(result, title, note) {
  const sign = el("span.sign", { "aria-hidden": "true" }, SIGNS[result]);
  return el(`li.${result}`, {}, sign, el("span", {}, el("strong", {}, title), el("small", {}, note)));
}

const channelName = ({ channel, type }) =>
  !type || channel.startsWith(type) ? channel : say("channel_of_type", { channel, type });

export const waitingLine = (channel, overdue) =>
  line(overdue ? "bad" : "open", channelName(channel), say(overdue ? "delivery_silent" : "delivery_waiting"));

export function deliveryLine(delivery, status) {
  const { delivered, retrying, reasons } = delivery;
  const success = reasons.length ? "delivered_late" : "delivered";
  const failure = retrying ? "delivery_retrying" : "delivery_failed";
  const note = say(delivered ? success : failure, { time: clock(delivery.time, status), why: reasons.join("; ") });
  return line(delivered ? "good" : "bad", channelName(delivery), note);
}

const nameOf = (id, status) => status.structures.find((structure) => structure.id === id)?.name ?? id;

function answerText(acknowledged, status) {
  if (!acknowledged) return say("not_acknowledged");
  const { by, time, after } = acknowledged;
  const values = { who: by, time: clock(time, status), after: duration(after) };
  return say(after == null ? "acknowledged_by" : "acknowledged_after", values);
}

/** Structures with the same answer share a line. */
function answerLines(alarms, status) {
  const answers = new Map();
  for (const { structure, acknowledged } of alarms) {
    const text = answerText(acknowledged, status);
    if (!answers.has(text)) answers.set(text, { result: acknowledged ? "good" : "bad", names: [] });
    answers.get(text).names.push(nameOf(structure, status));
  }
  return [...answers].map(([text, { result, names }]) => line(result, text, names.join(", ")));
}

export function alertView(alert, status) {
  const about = [alert.level && levelWord(alert.level), ...alert.structures.map((id) => nameOf(id, status))];
  const untold = [say(`untold_${UNTOLD[alert.kind] ?? "update"}`), about.filter(Boolean).join(" · ")];
  const [headline, ...body] = alert.text?.split("\n") ?? untold;
  const marks = [
    clock(alert.time, status),
    alert.drill && say("alert_drill"),
    alert.repeat && say("alert_repeat", { n: alert.repeat }),
  ];
  // Never green: an old "back to normal" says nothing of the wind now.
  const plain = alert.kind === "lightning" ? "lightning" : "lost";
  const colour = alert.drill ? "drill" : (alert.level ?? plain).replace("normal", "lost");
  return el(
    "article.panel.told",
    { "data-level": colour },
    el("p.when", {}, marks.filter(Boolean).join(" · ")),
    el("h3", {}, headline),
    el("p.said", {}, body.join("\n")),
    el("ul.results", {}, ...alert.deliveries.map((delivery) => deliveryLine(delivery, status))),
    el("ul.results", {}, ...answerLines(alert.alarms, status)),
  );
}
