import { ExpandError } from './expand-error.js';

export const KIB = 1024;
export const MIB = 1024 * KIB;

/** What one walk may use. `Infinity` turns a limit off. */
export interface Limits {
  /** Containers and multiparts inside one another. @default 64 */
  maxNesting: number;
  /** Entries of any kind, folders and links too. @default 1_000_000 */
  maxParts: number;
  /** Anything held in memory in one piece; streamed leaves are exempt. @default 512 MiB */
  maxPartBytes: number;
  /**
   * Bytes that plugins yield, all levels summed, over input bytes consumed; applies past 256 MiB. Past 200,000 entries
   * it bounds those too, at 512 bytes each. @default 200
   */
  maxRatio: number;
  /** Bytes that plugins yield, all levels summed. @default Infinity */
  maxTotalBytes: number;
  /** Temporary files, at one time. @default 4 GiB */
  maxTempBytes: number;
  /** One mail header block, or one archive entry's metadata. @default 2 MiB */
  maxHeaderBytes: number;
  /**
   * Work that yields few bytes or none, such as trying passwords, in units of about a microsecond. The allowance grows
   * with the input. @default 3_000_000
   */
  maxWork?: number;
}

export const DEFAULT_LIMITS: Readonly<Required<Limits>> = Object.freeze({
  maxNesting: 64,
  maxParts: 1_000_000,
  maxPartBytes: 512 * MIB,
  maxRatio: 200,
  maxTotalBytes: Number.POSITIVE_INFINITY,
  maxTempBytes: 4096 * MIB,
  maxHeaderBytes: 2 * MIB,
  maxWork: 3_000_000,
});

/** Throws `LIMIT` if `amount` is past the limit. */
export function enforce(limits: Limits, option: keyof Limits, amount: number, what: string): void {
  const limit = limits[option] ?? DEFAULT_LIMITS[option];
  if (amount <= limit) return;
  throw new ExpandError('LIMIT', `${what} passes limits.${option} (${limit}); raise it if you trust this input`);
}
