// Round speeds in the site's unit, and round times on the site's clock.
import { toMs } from "../format.js";

const MINUTE = 60000;
const DAY = 1440;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY, 2 * DAY];

/** From zero to a little above `highest`, which is in m/s like each tick's `value`. */
export function speedTicks(highest, unit, most) {
  const top = (highest * 1.08) / toMs(1, unit);
  const power = 10 ** Math.floor(Math.log10(top / most));
  const step = Math.max(1, [1, 2, 5, 10].map((n) => n * power).find((size) => top / size <= most));
  return Array.from({ length: Math.ceil(top / step) + 1 }, (_, i) => ({ value: toMs(i * step, unit), text: i * step }));
}

export function timeTicks({ start, end }, most, { timezone, language }) {
  const step = TIME_STEPS.find((minutes) => (end - start) / MINUTE / minutes <= most) ?? TIME_STEPS.at(-1);
  const hour = new Intl.DateTimeFormat("en-GB", { timeZone: timezone, timeStyle: "short" });
  const day = new Intl.DateTimeFormat(language, { timeZone: timezone, weekday: "short", day: "numeric" });
  // Every zone is a whole number of quarters from UTC, so trying each finds its round hours.
  const stride = (step % 15 ? step : 15) * MINUTE;
  const ticks = [];
  for (let time = Math.ceil(start / stride) * stride; time <= end; time += stride) {
    const text = hour.format(time);
    const minutes = text.slice(0, 2) * 60 + Number(text.slice(3));
    if (minutes % Math.min(step, DAY) === 0) ticks.push({ time, text: minutes ? text : day.format(time) });
  }
  return ticks.filter((_, i) => i % Math.ceil(step / DAY) === 0);
}
