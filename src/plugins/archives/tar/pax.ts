import { LF, SPACE } from '../../../io/bytes.js';

/** The records of a pax header in their order, one byte in each character. */
export type PaxRecords = [key: string, value: string][];

/** Parses `LENGTH key=value\n` records into `records`; false if one is malformed. */
export function parsePax(bytes: Buffer, records: PaxRecords): boolean {
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const space = bytes.indexOf(SPACE, at);
    const end = at + Number(bytes.toString('latin1', at, space));
    const equals = bytes.indexOf('=', space);
    if (space < 0 || bytes[end - 1] !== LF || equals < 0 || equals >= end) return false;
    const key = bytes.toString('latin1', space + 1, equals);
    if (/^(path|size|mtime|hdrcharset|GNU\.sparse\..*)$/.test(key))
      records.push([key, bytes.toString('latin1', equals + 1, end - 1)]);
    at = end;
  }
  return true;
}

/** The last value of a key. An empty one cancels those before it. */
export function paxValue(records: PaxRecords, key: string): string | undefined {
  return records.findLast(([name]) => name === key)?.[1] || undefined;
}
