/** So many possible separators are tested in one `take`, so that the event loop can run in between. */
export const MOST_CANDIDATES = 2000;
export const CUTTING = 'cutting a mailbox into mails';

/** Cuts a mailbox into its mails. `take` never waits: where input is short, `wanted` says how much to fetch. */
export interface Cutter {
  /** Whether the current mail has been taken to its end. */
  readonly isAtEnd: boolean;
  /** How much the reader's buffer must hold before `take` can go on. */
  readonly wanted: number;
  /** Moves to the start of the next mail and gives its From line, which may be empty; `undefined` after the last mail. */
  begin(): Promise<string | undefined>;
  /** What has arrived of the current mail and is sure to be part of it. */
  take(): Buffer;
}
