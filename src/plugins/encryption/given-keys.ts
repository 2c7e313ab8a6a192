import { isUint8Array } from '#platform/bytes';
import type { KeyObject } from '#platform/crypto';
import { withoutUtf16 } from '../../codecs/text/plain-text.js';
import { ArgumentError } from '../../io/argument-error.js';
import { asBuffer } from '../../io/bytes.js';
import type { Work } from '../../io/work.js';
import type { Context } from '../context.js';
import type { PrivateKey } from '../contract.js';

const PEM_KEY = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----/;
const ARMORED_KEY = '-----BEGIN PGP PRIVATE KEY BLOCK-----';
/** The first byte of a secret key packet, in the old format and in the new. */
const SECRET_KEY_PACKETS = [0x94, 0x95, 0x96, 0xc5];

/** One of the user's keys, not yet parsed. */
export interface GivenKey {
  /** How errors refer to it, as they must never quote it. */
  name: string;
  content: Buffer | KeyObject;
}

type Family = 'S/MIME' | 'OpenPGP';

/** The cause is left out, since a parser's error may quote the key. */
export function unreadableKey({ name }: GivenKey, problem: string): ArgumentError {
  return new ArgumentError(`${name} in keys ${problem}`);
}

function isOf(family: Family, given: GivenKey): boolean {
  const { content } = given;
  if (!isUint8Array(content)) {
    if (content.type !== 'private' || !content.asymmetricKeyType) throw unreadableKey(given, 'is no private KeyObject');
    return family === 'S/MIME';
  }
  const isPem = PEM_KEY.test(content.toString('latin1'));
  const isPgp = content.includes(ARMORED_KEY) || SECRET_KEY_PACKETS.includes(content[0]);
  if (isPem || isPgp) return family === 'S/MIME' ? isPem : isPgp;
  throw unreadableKey(
    given,
    "holds no private key in PEM or OpenPGP form; give a key file's content and not its path, and turn a .p12 into PEM first",
  );
}

/** What a walk has parsed and unlocked, so that a mailbox pays for it once. */
const parsedByWalk = new WeakMap<Work, Record<Family, Map<PrivateKey, unknown>>>();
const triedByKey = new WeakMap<object, Set<string>>();

/** Each password is tried on a locked key once in a walk, however many messages ask for that key. */
export async function untriedPasswords(lockedKey: object, context: Context): Promise<string[]> {
  const tried = triedByKey.get(lockedKey) ?? new Set();
  const untried = (await context.passwords()).filter((password) => !tried.has(password));
  for (const password of untried) tried.add(password);
  triedByKey.set(lockedKey, tried);
  return untried;
}

/** The keys of one family, each with what `parse` makes of it. */
export async function keysOf<Parsed>(
  family: Family,
  context: Context,
  parse: (given: GivenKey) => Promise<Parsed[]>,
): Promise<{ name: string; key: Parsed }[]> {
  const known = parsedByWalk.get(context.work) ?? { 'S/MIME': new Map(), OpenPGP: new Map() };
  parsedByWalk.set(context.work, known);
  const parsed: Map<PrivateKey, Parsed[]> = known[family];
  const all = await context.keys();
  const found: { name: string; key: Parsed }[] = [];
  for (const [index, key] of all.entries()) {
    const content = typeof key === 'string' ? Buffer.from(key) : isUint8Array(key) ? withoutUtf16(asBuffer(key)) : key;
    const given = { name: `key ${index + 1} of ${all.length}`, content };
    const keys = parsed.get(key) ?? (isOf(family, given) ? await parse(given) : []);
    parsed.set(key, keys);
    found.push(...keys.map((each) => ({ name: given.name, key: each })));
  }
  return found;
}
