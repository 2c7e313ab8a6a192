import { type Limits, MIB } from '../limits.js';
import type { SpoolUsage } from '../spool.js';

/** The most that is handed over at once, and how far a stream can be read and still be read again from its start. */
export const SLICE_BYTES = MIB;

/** What reading needs of the walk around it. */
export interface Supervisor {
  readonly limits: Limits;
  readonly spools: SpoolUsage;
  /** Throws if the walk has ended. */
  check(): void;
  /** Settles as `work` does, or rejects when the walk ends. A rejection ends the walk. */
  watch<T>(work: Promise<T>): Promise<T>;
}

/** Where a feed's bytes lie: in memory, in something that seeks, in a stream, or in a file that is not open yet. */
export interface Backing {
  /** All the bytes, if they are in memory. */
  readonly bytes: Buffer | undefined;
  /** Whether `toSeekable` would store nothing. A file shows that once it has been read from. */
  readonly canSeek: boolean;
  /** Whether `close` has anything to do. */
  readonly isOpen: boolean;
  /** The first `length` bytes, or as many as there are. */
  peek(length: number, supervisor: Supervisor): Promise<Buffer>;
  /** Some bytes from `position` on, up to the end of their slice. There are none at the end. */
  chunkAt(position: number, supervisor: Supervisor): Promise<Buffer>;
  /** The backing that serves from now on: this one, or for a stream a copy in memory or in a temporary file. */
  toSeekable(supervisor: Supervisor, statedBytes?: number): Promise<SeekingBacking>;
  /** Reads a stream to its end, so that the checks there are made. */
  drain(supervisor: Supervisor): Promise<void>;
  /** Never rejects. */
  close(): Promise<void>;
}

export interface SeekingBacking extends Backing {
  readonly size: number;
  read(position: number, length: number, supervisor: Supervisor): Promise<Buffer>;
}

export function restOfSlice(position: number): number {
  return SLICE_BYTES - (position % SLICE_BYTES);
}
