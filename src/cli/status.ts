import { ExpandError } from '../index.js';
import { reasonOf } from './messages.js';
import { inert } from './terminal.js';

export const EXIT = { sound: 0, flagged: 1, failed: 2 };
/** As a shell reports them: 128 and the signal's number. */
export const EXIT_BY_SIGNAL = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

export function raiseStatus(status: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? EXIT.sound), status);
}

export function warn(...pieces: (string | false | undefined)[]): void {
  process.stderr.write(`${inert(['mime-expander', ...pieces.filter(Boolean)].join(': '))}\n`);
}

export function complain(error: unknown, input?: string): void {
  const isExpandError = error instanceof ExpandError;
  const path = (error as { path?: string } | undefined)?.path;
  warn(input, path !== input && path, isExpandError && error.code, reasonOf(error));
  raiseStatus(isExpandError && error.code !== 'LIMIT' ? EXIT.flagged : EXIT.failed);
}
