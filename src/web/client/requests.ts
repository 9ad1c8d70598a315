const TIMEOUT_MS = 15_000;

/** The refreshes whose last attempt failed, and why. */
const failures = new Map<object, string>();

export function lastFailure(): string | undefined {
  return [...failures.values()].at(0);
}

export async function getJson<T>(address: string): Promise<T> {
  const response = await fetch(address, { cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS) });
  const body = (await response.json()) as T & { error?: string };
  if (!response.ok) throw new Error(body.error);
  return body;
}

/**
 * Fetches and shows something now, and again while the page is in view. Returns a function that does so at once, for
 * when the address has changed. An answer that a newer request has overtaken is dropped.
 */
export function keepFresh<T>(everyMs: number, address: () => string, show: (data: T) => void): () => void {
  let timer: number | undefined;
  let latest = 0;
  const refresh = async (): Promise<void> => {
    const turn = ++latest;
    window.clearTimeout(timer);
    if (document.hidden) return;
    try {
      const data = await getJson<T>(address());
      if (turn === latest) show(data);
      failures.delete(refresh);
    } catch (error) {
      failures.set(refresh, (error as Error).message);
    }
    if (turn === latest)
      timer = window.setTimeout(now, failures.has(refresh) ? Math.min(everyMs, 2000) : everyMs);
  };
  const now = (): void => void refresh();
  document.addEventListener('visibilitychange', now);
  now();
  return now;
}
