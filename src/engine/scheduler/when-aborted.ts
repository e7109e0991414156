/** Those who wait on each signal. It gets one listener for all, since Node prints a warning at eleven. */
const audiences = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

function announce(this: AbortSignal): void {
  for (const listener of audiences.get(this)!) listener(this.reason);
}

/** Calls `listener` with the signal's reason, now or later. Returns a function that stops listening. */
export function whenAborted(signal: AbortSignal, listener: (reason: unknown) => void): () => void {
  if (signal.aborted) listener(signal.reason);
  const audience = audiences.get(signal) ?? new Set();
  audiences.set(signal, audience.add(listener));
  signal.addEventListener('abort', announce);
  return () => {
    audience.delete(listener);
    if (audience.size === 0) signal.removeEventListener('abort', announce);
  };
}
