// Sounds and vibrates for the most urgent alarm, and knows whether it can be heard.
import { isUrgent, pending, takingOver } from "./pending.js";
import { PATTERNS, render, silentFile, vibration } from "./tones.js";

const CHOICE = "windguard.sound";
// A phone that wakes needs a moment to find the Wi-Fi, and that is no reason to sound.
const LOST_GRACE_MS = 4000;
const STUCK_MS = 2000;

let wanted = false;
let context = null;
let progress = { time: 0, at: 0 };
let loop = null;
let buzz = { kind: null, at: 0 };
let lostAt = null;
let chimed = new Set();
let thundered = false;
let silence = null;

function remember(choice) {
  wanted = choice;
  try {
    localStorage.setItem(CHOICE, choice ? "on" : "off");
  } catch {
    // Without storage the choice lasts until the page is closed.
  }
}

/** iOS can call a context running after a phone call has stopped its clock. */
function audible() {
  if (context?.state !== "running") return false;
  if (context.currentTime !== progress.time) progress = { time: context.currentTime, at: performance.now() };
  return performance.now() - progress.at < STUCK_MS;
}

/** `off`, `on`, or `lost`: it is wanted, but the browser needs another tap. */
export const soundState = () => (wanted ? (audible() ? "on" : "lost") : "off");

/** The iOS silent switch mutes Web Audio, unless the page counts as playing media. */
function passSilentSwitch() {
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  // Only iOS has `standalone`. Before 16.4, a playing <audio> is the one way.
  else if ("standalone" in navigator) {
    silence ??= Object.assign(new Audio(URL.createObjectURL(silentFile())), { loop: true });
    silence.play().catch(() => {});
  }
}

function close() {
  context?.close().catch(() => {});
  context = loop = null;
}

function open() {
  close();
  if (!window.AudioContext) return;
  passSilentSwitch();
  context = new AudioContext();
  context.resume().catch(() => {});
  progress = { time: 0, at: performance.now() };
}

function play(kind, repeat) {
  const source = context.createBufferSource();
  source.buffer = render(context, kind);
  // The audio thread repeats it, since the timers of a hidden page are slowed.
  source.loop = repeat;
  source.connect(context.destination);
  source.start();
  return source;
}

function vibrate(pattern) {
  if (navigator.userActivation?.hasBeenActive !== false) navigator.vibrate?.(pattern);
}

function chime(kind) {
  if (context) play(kind, false);
  vibrate(vibration(kind));
}

/** Must be called from a tap. The chirp lets the user judge the volume. */
export function arm() {
  remember(true);
  open();
  chime("armed");
}

export function disarm() {
  remember(false);
  close();
  silence?.pause();
  if (navigator.audioSession) navigator.audioSession.type = "auto";
}

function keepSounding(kind) {
  if (loop?.kind === kind) return;
  loop?.source.stop();
  loop = kind && context ? { kind, source: play(kind, true) } : null;
}

function keepVibrating(kind) {
  const due = kind && performance.now() - buzz.at >= PATTERNS[kind].period * 1000;
  if (kind === buzz.kind && !due) return;
  buzz = { kind, at: performance.now() };
  vibrate(kind ? vibration(kind) : 0);
}

/** Takes every view of the feed. Taking one twice does no harm. */
export function ring({ status, link }) {
  lostAt = link === "live" ? null : (lostAt ?? performance.now());
  const cutOff = wanted && lostAt !== null && performance.now() - lostAt >= LOST_GRACE_MS;
  const kind = takingOver(status)[0]?.kind ?? (cutOff ? "lost" : null);
  keepSounding(kind);
  keepVibrating(kind);

  const mild = pending(status).filter((alarm) => !isUrgent(alarm));
  const fresh = mild.find(({ key }) => !chimed.has(key));
  chimed = new Set(mild.map(({ key }) => key));
  if (fresh && !kind && soundState() === "on") chime(fresh.kind);

  // Once for each storm, as soon as it can be heard.
  if (!status?.lightning) thundered = false;
  else if (!thundered && !kind && !fresh && soundState() === "on") {
    thundered = true;
    chime("lightning");
  }
}

try {
  wanted = localStorage.getItem(CHOICE) === "on";
} catch {
  // As in `remember`.
}
// A kiosk browser allows sound with no tap. Elsewhere the next tap, wherever it lands, brings it back.
if (wanted) open();
window.addEventListener("click", ({ target }) => {
  if (soundState() === "lost" && !target.closest?.(".sound button")) open();
}, true);
document.addEventListener("visibilitychange", () => document.hidden || context?.resume().catch(() => {}));
