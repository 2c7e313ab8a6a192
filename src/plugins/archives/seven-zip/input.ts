import type { Keyring } from '../../../formats/keyring.js';
import { run } from '../../../formats/seven-zip/command.js';
import type { Output } from '../../../formats/seven-zip/stored-output.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Format } from './formats.js';

/** 7-Zip names a member that has no name after the archive, so the archive gets one that no member has. */
export const STAND_IN = 'nameless-5f0c9d72';

/** 7-Zip would ask at the terminal if it were given no password. */
export const NO_PASSWORD = '\x01';

/** An archive for 7-Zip to read. */
export interface ArchiveInput {
  format: Format;
  /** More than one only for rar. */
  volumes: RandomAccess[];
  /** Set when the volumes are a set: the file name of the one that would follow them. */
  nextVolume?: string;
}

/** An archive that is being read. */
export interface Reading extends ArchiveInput {
  context: Context;
  keyring: Keyring<string>;
}

export function runOn(reading: Reading, command: string[], password: string): AsyncGenerator<Output> {
  const { format, volumes, nextVolume, context, keyring } = reading;
  // Both of rar's ways of naming volumes go on from `.001`.
  const inputs = volumes.map((access, index) => ({
    path: `/${STAND_IN}.${nextVolume ? String(index + 1).padStart(3, '0') : format.name}`,
    access,
  }));
  // A stated type would stop it at a disk's outer layer. `-sns` adds the alternate streams of NTFS.
  const args = [...command, `-p${password}`, '-bsp0', '-sns', ...(format.isDisk ? [] : [`-t${format.name}`])];
  return run({ args, inputs, guesser: password === NO_PASSWORD ? undefined : keyring }, context);
}
