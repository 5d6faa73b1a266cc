import { say } from "./words.js";

const IN_MS = { "m/s": 1, "km/h": 1 / 3.6, mph: 0.44704, kn: 1852 / 3600, "ft/min": 0.00508 };

/** Cut rather than rounded, as on the server, so that a limit is never shown too high. */
export function number(speed, unit) {
  return speed == null ? "–" : (Math.floor((speed / IN_MS[unit]) * 10 + 1e-6) / 10).toFixed(1);
}

// Where each force from 1 to 12 begins, in m/s (WMO).
const BEAUFORT = [0.3, 1.6, 3.4, 5.5, 8, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7];

export const beaufort = (mean) => BEAUFORT.filter((start) => mean >= start).length;

export const toMs = (value, unit) => value * IN_MS[unit];

export const speed = (value, unit) => `${number(value, unit)}\u00a0${unit}`;

export function duration(seconds) {
  if (seconds < 120) return say("seconds", { n: Math.floor(seconds) });
  if (seconds < 7200) return say("minutes", { n: Math.floor(seconds / 60) });
  return say("hours", { n: Math.floor(seconds / 3600) });
}

export function age(seconds) {
  if (seconds == null) return say("age_none");
  return seconds < 2 ? say("age_now") : say("age", { time: duration(seconds) });
}

/** On the site's clock, as in the alerts themselves; with the date unless that is today. */
export function clock(time, { time: now, timezone, language }) {
  const day = (at) => new Date(at).toLocaleDateString(language, { timeZone: timezone, dateStyle: "medium" });
  const hour = new Date(time).toLocaleTimeString(language, { timeZone: timezone, hourCycle: "h23" });
  return day(time) === day(now) ? hour : `${day(time)} ${hour}`;
}

export function countdown(seconds) {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const compassPoint = (degrees) => say("compass").split(" ")[Math.round(degrees / 45) % 8];
