import { isUtf8 } from '#platform/bytes';
import { LONGEST_LINK } from '../../../formats/link-target.js';
import type { Format } from './formats.js';

export interface Member {
  /** One byte in each character. */
  name: string;
  /** What 7-Zip calls it while extracting. */
  label: string;
  /** `odd` has content, though it is marked as a folder, a pipe or a device. `empty` is such a thing with none. */
  kind: 'file' | 'odd' | 'link' | 'empty';
  size: number;
  statedSize?: number;
  isLocked: boolean;
  /** Whether part of it is in another volume. */
  isSplit: boolean;
  modified: number;
}

type Field = (key: string) => string;

function kindOf(field: Field, isKnownLink: boolean, { isDisk }: Format): Member['kind'] {
  const size = Number(field('Size'));
  const attributes = `${field('Attributes')} ${field('Mode')}`;
  const unixKind = /(?:^| )([dlcbps])[-r][-w]\S{7}(?: |$)/.exec(attributes)?.[1];
  // These may state the size of something else, so only packed bytes show content.
  if (field('Folder') === '+' || field('Hard Link') !== '')
    return size > 0 && Number(field('Packed Size')) > 0 && !isDisk ? 'odd' : 'empty';
  const isFolder = /^[A-Z]*D/.test(attributes);
  const isLink = isKnownLink || unixKind === 'l' || field('Symbolic Link') !== '';
  if (!isFolder && (size > LONGEST_LINK || !(isLink || unixKind))) return 'file';
  if (!(size > 0)) return 'empty';
  return isLink && !isFolder ? 'link' : 'odd';
}

/** @param fields one block of a technical listing */
export function memberOf(fields: Map<string, string>, isKnownLink: boolean, format: Format): Member {
  const field: Field = (key) => fields.get(key) ?? '';
  // Only a piece of an arj member that spans volumes has one.
  const position = field('Position');
  return {
    name: field('Path'),
    label: position ? `${field('Path')} <${position}>` : field('Path'),
    kind: kindOf(field, isKnownLink, format),
    size: Number(field('Size')),
    statedSize: field('Size') === '' ? undefined : Number(field('Size')),
    isLocked: field('Encrypted') === '+',
    isSplit: position !== '' || field('Split Before') === '+' || field('Split After') === '+',
    modified: Date.parse(field('Modified').replace(' ', 'T')),
  };
}

/**
 * 7-Zip makes a slash of each byte 0x5C in a name from DOS, even where it is the second half of a character in Shift
 * JIS, GBK or Big5. Those are put back. Any that is still a backslash after decoding did part folders.
 */
export function storedName({ name }: Member, { isFromDos }: Format): Buffer {
  const bytes = Buffer.from(name, 'latin1');
  return isFromDos && !isUtf8(bytes) ? Buffer.from(name.replace(/([\x81-\xfe])\//g, '$1\\'), 'latin1') : bytes;
}
