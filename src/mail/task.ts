import type { HtmlReader } from '../formats/mail/html.js';
import { HTML_PIECE } from '../formats/mail/shown-urls.js';
import type { Limits } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import type { Work } from '../io/work.js';

/** What long work on a mail's text answers to. A walk is one. */
export interface Task {
  readonly work: Work;
  /** The caller's, which outlives the walk. */
  readonly signal?: AbortSignal;
  readonly supervisor: { readonly limits: Limits; check(): void };
}

/** Between two pieces of work: lets the event loop run, and throws if the task was aborted. */
export async function pause({ supervisor }: Task): Promise<void> {
  if (overdue()) await breathe();
  supervisor.check();
}

export async function readInPieces(text: string, reader: Pick<HtmlReader, 'write' | 'end'>, task: Task): Promise<void> {
  for (let at = 0; at < text.length; at += HTML_PIECE) {
    await pause(task);
    reader.write(text.slice(at, at + HTML_PIECE));
  }
  reader.end();
}
