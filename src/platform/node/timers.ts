const { uptime } = process;

/** Resolves once waiting timers and I/O have had their turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Milliseconds on a clock that never goes back. `performance` takes a millisecond to load, and longer to read. */
export function now(): number {
  return uptime() * 1000;
}
