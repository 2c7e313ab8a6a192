import { nextTurn } from '#platform/timers';

const TURN_MILLISECONDS = 10;

// One clock for the process: walks that run at once share a turn instead of taking one each.
let turnEnds = 0;
let resuming: Promise<void> | undefined;

/** Whether work has held the event loop long enough. Use as `if (overdue()) await breathe()`. */
export function overdue(): boolean {
  return performance.now() > turnEnds;
}

/** Lets timers and I/O run. */
export function breathe(): Promise<void> {
  resuming ??= nextTurn().then(() => {
    resuming = undefined;
    turnEnds = performance.now() + TURN_MILLISECONDS;
  });
  return resuming;
}
