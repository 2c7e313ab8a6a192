// The names and times of X.509 (RFC 5280, sections 4.1.2.4 and 4.1.2.5).
import { isUtf8 } from '#platform/bytes';
import { CONSTRUCTED, malformed, TAG } from './ber-reader.js';
import type { Tree } from './ber-tree.js';

/** Normalizing takes quadratic time, and no attribute of a real name is nearly so long. */
const LONGEST_TEXT = 1024;
const TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(?:\.\d+)?Z$/;

export function textOf({ tag, bytes }: Tree): string {
  if (bytes.length > LONGEST_TEXT) throw malformed();
  const width = tag === TAG.bmp ? 2 : tag === TAG.universal ? 4 : 1;
  if (width === 1 || bytes.length % width > 0) return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  let text = '';
  for (let at = 0; at < bytes.length; at += width)
    text += String.fromCodePoint(Math.min(bytes.readUIntBE(at, width), 0x10ffff));
  return text;
}

/** The values of one attribute of a distinguished name. */
export function valuesOf(name: Tree, attribute: string): string[] {
  return name.children.flatMap(({ children }) =>
    children.filter(({ oid }) => oid === attribute).map((each) => textOf(each.at(1))),
  );
}

/** A distinguished name in one spelling, a line for each level, so that a name starts with the names above it. */
export function canonicalName(name: Tree): string {
  const spell = (value: Tree): string =>
    value.tag & CONSTRUCTED
      ? value.toDer().toString('hex')
      : JSON.stringify(textOf(value).toLowerCase().normalize('NFKC').replace(/\s+/g, ' ').trim());
  return name.children
    .map(({ children }) => `${children.map((each) => `${each.oid}=${spell(each.at(1))}`).sort()}\n`)
    .join('');
}

export function timeOf({ tag, bytes }: Tree): Date | undefined {
  const text = bytes.toString('latin1');
  const century = tag === TAG.generalizedTime ? '' : text < '50' ? '20' : '19';
  const [, year, month, day, hour, minute, second = '00'] = TIME.exec(century + text) ?? [];
  const time = new Date(year ? `${year}-${month}-${day}T${hour}:${minute}:${second}Z` : Number.NaN);
  return Number.isNaN(time.getTime()) ? undefined : time;
}
