// Each alarm has its own rhythm, so that it can be told by ear, or by feel in a pocket.

const RATE = 22050;
const FADE_S = 0.008;

// `notes` are [start in s, length in s, from Hz, to Hz]; the whole repeats every `period` seconds.
// The pitches are where a phone's small speaker is loud.
export const PATTERNS = {
  evacuate: { period: 3, notes: [0, 0.85, 1.7].map((at) => [at, 0.7, 900, 2200]) },
  prepare: { period: 3, notes: [0, 0.3, 0.9, 1.2].map((at, i) => [at, 0.24, i % 2 ? 1100 : 1500]) },
  blind: { period: 4, notes: [0, 0.2, 0.4, 0.6, 0.8].map((at) => [at, 0.1, 1300]) },
  drill: { period: 4, notes: [[0, 0.3, 1047], [0.4, 0.3, 1319], [0.8, 0.6, 1568]] },
  lost: { period: 10, notes: [[0, 0.5, 1200, 700], [0.7, 0.5, 1000, 550]] },
  lightning: { period: 5, notes: [0, 0.35, 1.5, 1.85, 3, 3.35].map((at, i) => [at, i % 2 ? 0.7 : 0.25, 2400, 900]) },
  watch: { period: 1.5, notes: [[0, 0.2, 1047], [0.3, 0.5, 1397]] },
  unrated: { period: 1.5, notes: [[0, 0.6, 880]] },
  armed: { period: 0.5, notes: [[0, 0.1, 1319], [0.15, 0.15, 1760]] },
};

export function render(context, kind) {
  const { period, notes } = PATTERNS[kind];
  const buffer = context.createBuffer(1, period * RATE, RATE);
  const samples = buffer.getChannelData(0);
  for (const [start, length, from, to = from] of notes) {
    for (let i = 0; i < length * RATE; i++) {
      const t = i / RATE;
      const phase = 2 * Math.PI * t * (from + ((to - from) * t) / (2 * length));
      const fade = Math.min(1, t / FADE_S, (length - t) / FADE_S);
      // The third harmonic cuts through wind and music.
      samples[Math.round(start * RATE) + i] = fade * (Math.sin(phase) + Math.sin(3 * phase) / 3);
    }
  }
  return buffer;
}

/** The same rhythm for `navigator.vibrate`: on, off, on, … in milliseconds. */
export function vibration(kind) {
  const edges = PATTERNS[kind].notes.flatMap(([start, length]) => [start, start + length]);
  return edges.slice(1).map((edge, i) => Math.round((edge - edges[i]) * 1000));
}

/** One second of silence as a WAV file: 8-bit mono at 8 kHz. */
export function silentFile() {
  const size = 8000;
  const words = (...values) => new Uint32Array(values);
  const format = [words(16), new Uint16Array([1, 1]), words(size, size), new Uint16Array([1, 8])];
  const parts = ["RIFF", words(36 + size), "WAVEfmt ", ...format, "data", words(size), new Uint8Array(size).fill(128)];
  return new Blob(parts, { type: "audio/wav" });
}
