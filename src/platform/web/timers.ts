const { scheduler } = globalThis as { scheduler?: { wait?(milliseconds: number): Promise<void> } };

/** Resolves once waiting timers and I/O have had their turn. */
export function nextTurn(): Promise<void> {
  // Only workerd has `wait`. Its messages arrive without a turn of the event loop.
  if (scheduler?.wait) return scheduler.wait(0);
  // The edge runtime of Next.js has `MessageChannel`, but only to throw.
  if (typeof MessageChannel !== 'function' || 'EdgeRuntime' in globalThis)
    return new Promise((resolve) => setTimeout(resolve));
  // A browser delays a timer by 4 ms, and by a second or more in a hidden tab.
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', () => resolve(port1.close()));
    port1.start();
    port2.postMessage(undefined);
  });
}

export function now(): number {
  return performance.now();
}
