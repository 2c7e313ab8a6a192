import { readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Command } from './arguments.js';
import { expandGlob } from './glob.js';
import { complain } from './status.js';

/** What one walk reads. */
export interface InputFile {
  /** `-` for standard input. */
  path: string;
  /** Where its files go below the output; empty for the folder that inputs share. */
  folder: string[];
  contentType?: string;
  /** If listing it has shown that already: its size, or 0 for what is no regular file. */
  size?: number;
  /** All the volumes of a split archive, this one included. */
  volumes?: string[];
}

function* filesBelow(directory: string, folder: string[], output: string, isMail = false): Generator<InputFile> {
  try {
    const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    const has = (name: string): boolean => entries.some((entry) => entry.name === name && entry.isDirectory());
    // A Maildir's `tmp` holds mails that are still being written, and the files beside it are its server's indexes.
    const isMaildir = has('cur') && has('new') && has('tmp');
    for (const entry of entries) {
      const { name } = entry;
      const path = join(directory, name);
      if (entry.isDirectory()) {
        if (resolve(path) === output || (isMaildir && name === 'tmp')) continue;
        yield* filesBelow(path, [...folder, name], output, isMaildir && (name === 'cur' || name === 'new'));
      } else if (!isMaildir && (entry.isFile() || statSync(path, { throwIfNoEntry: false })?.isFile())) {
        yield { path, folder: [...folder, name], contentType: isMail ? 'message/rfc822' : undefined };
      }
    }
  } catch (error) {
    complain(error, directory);
  }
}

function* filesOf(argument: string, flags: Command['flags'], mayBeGlob: boolean): Generator<InputFile> {
  const folder = flags.separate ? [argument === '-' ? 'standard input' : basename(resolve(argument))] : [];
  try {
    const stats = argument === '-' ? undefined : statSync(argument);
    if (!stats?.isDirectory()) return yield { path: argument, folder, size: stats?.isFile() ? stats.size : 0 };
    yield* filesBelow(argument, folder, flags.output === undefined ? '' : resolve(flags.output));
  } catch (error) {
    if (!mayBeGlob || !/[*?]/.test(argument)) return complain(error, argument);
    const paths = expandGlob(argument);
    if (paths.length === 0) complain('no such file: nothing matches this pattern', argument);
    for (const path of paths) yield* filesOf(path, flags, false);
  }
}

/** Every file that the arguments name. They are listed before anything is written, so no output is taken for an input. */
export function inputsOf(command: Command): InputFile[] {
  return command.files.flatMap((argument) => [...filesOf(argument, command.flags, true)]);
}
