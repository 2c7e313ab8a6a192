// For clean-up, when nobody is left to hear of an error.

export function ignore(): void {}

/** Tells an iterator that no more is wanted. Never rejects. */
export async function stop(iterator: AsyncIterator<unknown> | undefined): Promise<void> {
  try {
    await iterator?.return?.();
  } catch {}
}
