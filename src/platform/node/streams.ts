export type { Readable } from 'node:stream';

/** Node's streams take milliseconds to load, which a program that has none should not pay. */
export function readableClass(): typeof import('node:stream').Readable {
  return process.getBuiltinModule('node:stream').Readable;
}
