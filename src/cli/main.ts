#!/usr/bin/env node
import { createRequire } from 'node:module';
import { ExpandError, MimeExpander } from '../index.js';
import { HELP, inTermsOfFlags, parseCommand } from './arguments.js';
import { report } from './report.js';
import { inert, print } from './terminal.js';

const EXIT = { sound: 0, flagged: 1, failed: 2, interrupted: 130 };

// Stopping goes through the walk's signal, so that it leaves no half-written file.
const stopping = new AbortController();

function raiseStatus(status: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? EXIT.sound), status);
}

function complain(error: unknown, input?: string): void {
  const isExpandError = error instanceof ExpandError;
  const message = error instanceof Error ? error.message : String(error);
  const where = [input, isExpandError && error.path !== input && error.path, isExpandError && error.code].filter(
    Boolean,
  );
  // Node goes on to explain positional arguments, and which call failed.
  const reason = message
    .replace(/\. To specify a positional.*|\n.*/s, '; see --help')
    .replace(/^ENOENT: (no such file or directory), \w+ /, '$1: ');
  process.stderr.write(`${inert(['mime-expander', ...where, inTermsOfFlags(reason)].join(': '))}\n`);
  raiseStatus(isExpandError && error.code !== 'LIMIT' ? EXIT.flagged : EXIT.failed);
}

async function main(): Promise<void> {
  const command = parseCommand(process.argv.slice(2));
  if (command.flags.help) return print(HELP.trimEnd());
  if (command.flags.version) return print(createRequire(import.meta.url)('../package.json').version);
  if (command.files.length === 0) throw new TypeError('name a file, or - for standard input; see --help');
  const expander = new MimeExpander(command.options);
  for (const input of command.files) {
    try {
      if (await report(expander, input, command, stopping.signal)) raiseStatus(EXIT.flagged);
    } catch (error) {
      if (stopping.signal.aborted) return;
      complain(error, input);
    }
  }
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE' && !stopping.signal.aborted) complain(error);
  stopping.abort();
});
process.once('SIGINT', () => {
  raiseStatus(EXIT.interrupted);
  stopping.abort();
});
await main().catch(complain);
