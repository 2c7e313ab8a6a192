import { nextTurn, now } from '#platform/timers';

const TURN_MILLISECONDS = 10;

// Walks that run at once divide one turn among them. They share only these numbers: on workerd a promise or a timer
// dies with the request that made it, and would hang every other walk that waited for it.
let turn = 0;
let waiting = 0;
let share = TURN_MILLISECONDS;
let shareEnds = 0;

/** Whether work has held the event loop long enough. Use as `if (overdue()) await breathe()`. */
export function overdue(): boolean {
  return now() > shareEnds;
}

/** Lets timers and I/O run. */
export async function breathe(): Promise<void> {
  const turnBefore = turn;
  waiting++;
  await nextTurn();
  // The first to wake starts the count afresh, so a walk that never wakes is forgotten.
  if (turn === turnBefore) {
    share = TURN_MILLISECONDS / waiting;
    waiting = 0;
    turn++;
  }
  shareEnds = now() + share;
}
