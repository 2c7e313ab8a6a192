import type { Keyring } from '../../../formats/keyring.js';
import { run } from '../../../formats/seven-zip/command.js';
import type { Output } from '../../../formats/seven-zip/stored-output.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Format } from './formats.js';

/** 7-Zip names a member that has no name after the archive, so the archive gets one that no member has. */
export const STAND_IN = 'nameless-5f0c9d72';

/** A password to try, and the keyring that is charged for it. */
export interface Guess {
  password: string;
  keyring: Keyring<string>;
}

/** An archive for 7-Zip to read. */
export interface ArchiveInput {
  format: Format;
  /** More than one only for rar. */
  volumes: RandomAccess[];
  /** Set when the volumes are a set: the file name of the one that would follow them. */
  nextVolume?: string;
}

export function runOn(
  { format, volumes, nextVolume }: ArchiveInput,
  command: string[],
  guess: Guess | undefined,
  context: Context,
): AsyncGenerator<Output> {
  // Both of rar's ways of naming volumes go on from `.001`.
  const inputs = volumes.map((access, index) => ({
    path: `/${STAND_IN}.${nextVolume ? String(index + 1).padStart(3, '0') : format.name}`,
    access,
  }));
  // A stated type would stop it at a disk's outer layer. `-sns` adds the alternate streams of NTFS.
  const args = [...command, '-bsp0', '-sns', ...(format.isDisk ? [] : [`-t${format.name}`])];
  // It would ask at the terminal if it were given no password.
  args.push(`-p${guess?.password ?? '\x01'}`);
  return run({ args, inputs, guesser: guess?.keyring }, context);
}
