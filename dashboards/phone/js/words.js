// The page's wording, from the server's catalog.
import { pause, request } from "./api.js";

let words;

export async function fetchWords() {
  const answer = await request("GET", "words", { timeout: 3000 });
  document.documentElement.lang = answer.language;
  words = answer.words;
}

export async function loadWords() {
  while (!words) await fetchWords().catch(() => pause(1000));
}

export function say(key, values = {}) {
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}
