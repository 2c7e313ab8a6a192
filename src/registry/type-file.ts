import { readWholeFile } from '#platform/system';
import type { TypeRecord, TypeRecords } from './records.js';
import { dropPrefixes, isTypeName } from './type-name.js';

const EXTENSION = /^[^\s,;="'{}:/\\]+$/;

function readText(path: string | URL): string {
  const bytes = readWholeFile(path);
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0);
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0);
  return new TextDecoder(bigEndian ? 'utf-16be' : littleEndian ? 'utf-16le' : 'utf-8').decode(bytes);
}

function parseApache(text: string, path: string | URL): [type: string, extensions: string[]][] {
  const rows: [string, string[]][] = [];
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    // A byte order mark counts as white space here, which also serves files that were joined with `cat`.
    const [type, ...words] = line.split('#', 1)[0].trim().toLowerCase().split(/\s+/);
    if (!type) continue;
    const extensions = words.map((word) => word.replace(/^\./, ''));
    const wrong = isTypeName(type) ? extensions.find((extension) => !EXTENSION.test(extension)) : type;
    if (wrong !== undefined) {
      const found = JSON.stringify(wrong.slice(0, 40));
      throw new SyntaxError(
        `${path}, line ${index + 1}: expected a type and its extensions, as in "image/jpeg jpg jpeg", but found ${found}`,
      );
    }
    rows.push([type, extensions]);
  }
  return rows;
}

function parseJson(text: string, path: string | URL): TypeRecords {
  let rows: [string, TypeRecord | null][];
  try {
    rows = Object.entries(JSON.parse(text));
  } catch (cause) {
    throw new SyntaxError(`${path} is not valid JSON`, { cause });
  }
  const records: Record<string, TypeRecord> = {};
  for (const [name, record] of rows) {
    const extensions: unknown = record?.extensions ?? [];
    const isRecord = typeof record === 'object' && record !== null && !Array.isArray(record);
    const listsNames = Array.isArray(extensions) && extensions.every((item) => typeof item === 'string' && item);
    if (!isTypeName(name.toLowerCase()) || !isRecord || !listsNames) {
      throw new SyntaxError(
        `${path}: ${JSON.stringify(name)} is not an entry like "image/gif": { "extensions": ["gif"] }`,
      );
    }
    records[name.toLowerCase()] = { ...record, extensions: extensions.map((item: string) => item.toLowerCase()) };
  }
  return records;
}

/** The rows of an Apache `mime.types` file. */
export function readApacheFile(path: string | URL): [type: string, extensions: string[]][] {
  return parseApache(readText(path), path);
}

/** A whole table from an Apache `mime.types` file or from JSON in the shape of `mime-db`. */
export function readTableFile(path: string | URL): TypeRecords {
  const text = readText(path);
  if (text.trimStart().startsWith('{')) return parseJson(text, path);
  const records: Record<string, TypeRecord> = {};
  for (const [type, extensions] of parseApache(text, path)) {
    // The format does not say what IANA lists, so the name has to.
    const source = dropPrefixes(type) === type ? 'iana' : undefined;
    records[type] = { source, extensions: [...(records[type]?.extensions ?? []), ...extensions] };
  }
  return records;
}
