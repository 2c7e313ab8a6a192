import { ExpandError } from '../index.js';
import { reasonOf } from './messages.js';
import { inert } from './terminal.js';

export const EXIT = { sound: 0, flagged: 1, failed: 2, interrupted: 130 };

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
