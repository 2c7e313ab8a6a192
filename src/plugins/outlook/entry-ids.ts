// The entry ids that name a person ([MS-OXCDATA], section 2.2.5). Each starts with flags and the id of its provider.
import { EMPTY, hasAt, untilNul } from '../../io/bytes.js';
import type { Address } from '../contract.js';
import type { Properties } from './properties.js';

/** Offsets count from the provider. */
const ONE_OFF = {
  provider: '\x81\x2b\x1f\xa4\xbe\xa3\x10\x19\x9d\x6e\x00\xdd\x01\x0f\x54\x02',
  flagsAt: 18,
  isUnicode: 0x8000,
  stringsAt: 20,
};
const ADDRESS_BOOK = {
  provider: '\xdc\xa7\x40\xc8\xc0\x42\x10\x1a\xb4\xb9\x08\x00\x2b\x2f\xe1\x82',
  at: 4,
  nameAt: 28,
};

/** The people in all the one-off entry ids among the bytes, whichever kind of list they make. */
export function* oneOffsIn(bytes: Buffer, owner: Properties): Generator<Address> {
  const find = (from: number): number => bytes.indexOf(ONE_OFF.provider, from, 'latin1');
  for (let at = find(0), next = 0; at >= 0; at = next) {
    next = find(at + ONE_OFF.stringsAt);
    const strings = bytes.subarray(at + ONE_OFF.stringsAt, next < 0 ? undefined : next);
    if (strings.length === 0) continue;
    const isUnicode = bytes.readUInt16LE(at + ONE_OFF.flagsAt) & ONE_OFF.isUnicode;
    const [name, , address = ''] = (isUnicode ? strings.toString('utf16le') : owner.decode(strings)).split('\0', 3);
    if (name || address) yield { name: name === address ? '' : name, address };
  }
}

/** The X.500 name in an entry id of Exchange's address book. */
export function exchangeNameIn(id: Buffer = EMPTY): string | undefined {
  if (!hasAt(id, ADDRESS_BOOK.at, ADDRESS_BOOK.provider)) return undefined;
  return untilNul(id.subarray(ADDRESS_BOOK.nameAt)).toString('latin1') || undefined;
}
