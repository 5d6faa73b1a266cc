// Which alarms still wait for someone. The takeover, the sound and the wall agree through this.
import { levelWord } from "./levels.js";
import { say } from "./words.js";

// Most urgent first. A drill never hides or drowns a real alarm.
const TAKEOVER = ["evacuate", "prepare", "blind", "drill"];
const KINDS = [...TAKEOVER, "watch", "unrated"];

let aside = new Set();

function kindOf({ drill, level, blind }) {
  if (drill) return "drill";
  if (TAKEOVER.includes(level)) return level;
  return blind ? "blind" : level;
}

/** Each unacknowledged alarm as `{key, kind, structure}`, most urgent first. */
export function pending(status) {
  return (status?.structures ?? [])
    .filter(({ alarm, acknowledged, down }) => alarm != null && !acknowledged && !down)
    .map((structure) => {
      const key = JSON.stringify([structure.id, structure.alarm, structure.drill]);
      return { key, kind: kindOf(structure), structure };
    })
    .filter(({ kind }) => KINDS.includes(kind))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

export const isUrgent = ({ kind }) => TAKEOVER.includes(kind);

/** The alarms that fill the screen. A new one brings back those that were put aside. */
export function takingOver(status) {
  const urgent = pending(status).filter(isUrgent);
  const allAside = urgent.every(({ key }) => aside.has(key));
  putAside(allAside ? urgent : []);
  return allAside ? [] : urgent;
}

export function putAside(alarms) {
  aside = new Set(alarms.map(({ key }) => key));
}

export const alarmLook = (kind) => (kind === "blind" ? "no_data" : kind);

export const alarmWord = (kind) => (kind === "blind" ? say("alarm_blind") : levelWord(kind));

/** Gust or mean, whichever has come nearer to its limit. A provisional mean raises no level. */
export function governing({ gust, peak, gust_limit: gustLimit, mean, mean_limit: meanLimit, provisional }) {
  const gustShare = Math.max(gust, peak ?? 0) / gustLimit;
  const byMean = meanLimit != null && (gustLimit == null || (!provisional && mean / meanLimit > gustShare));
  return byMean ? { kind: "mean", value: mean, limit: meanLimit } : { kind: "gust", value: gust, limit: gustLimit };
}
