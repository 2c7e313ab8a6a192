import type { Limits } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import type { Work } from '../io/work.js';

/** What long work on a mail's text answers to. A walk is one. */
export interface Task {
  readonly work: Work;
  readonly supervisor: { readonly limits: Limits; check(): void };
}

/** Between two pieces of work: lets the event loop run, and throws if the task was aborted. */
export async function pause({ supervisor }: Task): Promise<void> {
  if (overdue()) await breathe();
  supervisor.check();
}

/** Gives a text to `read` in pieces, with a pause between them. */
export async function inPieces(text: string, length: number, task: Task, read: (piece: string) => void): Promise<void> {
  for (let at = 0; at < text.length; at += length) {
    await pause(task);
    read(text.slice(at, at + length));
  }
}
