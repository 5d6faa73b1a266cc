// The page's wording, from the server's catalog.
import { pause, request } from "./api.js";

let words;

export async function loadWords() {
  while (!words) {
    try {
      const answer = await request("GET", "words", { timeout: 3000 });
      document.documentElement.lang = answer.language;
      words = answer.words;
    } catch {
      await pause(1000);
    }
  }
}

export function say(key, values = {}) {
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}
