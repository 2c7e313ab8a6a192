#!/usr/bin/env node
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseCommand } from './arguments.js';
import { InputFolders } from './folders.js';
import { HELP } from './help.js';
import { type InputFile, inputsOf } from './inputs.js';
import { Job } from './job.js';
import { printMails } from './mails.js';
import { nameFiles } from './messages.js';
import { report, rowsOf } from './report.js';
import { expectationOf } from './selection.js';
import { complain, EXIT, EXIT_BY_SIGNAL, raiseStatus, warn } from './status.js';
import { print } from './terminal.js';
import { withVolumesJoined } from './volumes.js';

// Stopping goes through the walk's signal, so that it leaves no half-written file.
const stopping = new AbortController();

async function listOrExtract(files: InputFile[], job: Job): Promise<void> {
  const { output, mails } = job.flags;
  const folders = new InputFolders(output);
  for (const file of files) {
    try {
      const directory = output && join(output, ...folders.claim(file.folder));
      if (mails) await printMails(file, job);
      else await report(await rowsOf(await job.open(file), directory, job), file, job);
    } catch (error) {
      if (job.signal.aborted) return;
      job.progress.clear();
      complain(error, file.path);
    }
  }
}

async function main(): Promise<void> {
  const command = parseCommand(process.argv.slice(2));
  const { flags } = command;
  if (flags.help) return print(HELP.trimEnd());
  if (flags.version) return print(createRequire(import.meta.url)('../package.json').version);
  if (command.files.length === 0) throw new TypeError('name a file, or - for standard input; see --help');
  nameFiles(flags);
  const options = { ...command.options, expects: flags.expects?.map(expectationOf) };
  const job = new Job(flags, options, stopping.signal);
  const files = await withVolumesJoined(inputsOf(command), job.expander);
  if (files.length === 0) return process.exitCode ? undefined : warn('there is no file to read');
  if (flags.pack === undefined) await listOrExtract(files, job);
  // An input that is missing would be missing from the archive too.
  else if (!process.exitCode) await (await import('./pack.js')).pack(files, flags.pack, job);
  job.progress.stop();
  if (job.selection.notice && !job.signal.aborted && process.exitCode !== EXIT.failed) warn(job.selection.notice);
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE' && !stopping.signal.aborted) complain(error);
  stopping.abort();
});
// After a hangup the terminal is gone, which must not end the cleaning up.
process.stderr.on('error', () => {});
for (const [signal, status] of Object.entries(EXIT_BY_SIGNAL)) {
  process.once(signal, () => {
    raiseStatus(status);
    stopping.abort();
  });
}
await main().catch(complain);
