// The one way to the server.

export class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(status, detail = "") {
    super(detail);
    this.status = status;
  }
}

/** Fires `change` when the server has taken an action, so that its result can show at once. */
export const changes = new EventTarget();

export async function request(method, path, { body, timeout = 8000, signal } = {}) {
  const abort = new AbortController();
  signal?.addEventListener("abort", () => abort.abort());
  const timer = setTimeout(() => abort.abort(), timeout);
  let response, answer;
  try {
    response = await fetch(`api/v1/${path}`, {
      method,
      body: body && JSON.stringify(body),
      headers: { "Content-Type": "application/json", "X-WindGuard": "page" },
      cache: "no-store",
      signal: abort.signal,
    });
    answer = await response.json();
  } catch {
    throw new ApiError(0);
  } finally {
    clearTimeout(timer);
  }
  if (!response.ok) throw new ApiError(response.status, answer.detail);
  if (method !== "GET") changes.dispatchEvent(new Event("change"));
  return answer;
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
