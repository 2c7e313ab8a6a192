import type { CompoundFile, Node } from '../../../formats/compound/compound-file.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { readUint64 } from '../../../io/bytes.js';
import { ExpandError, locked, unsupported } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { readRange } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';
import type { Context } from '../../context.js';
import { agileScheme, BLOCK_BYTES, type Cipher, type Scheme, standardScheme } from './encryption-schemes.js';

// Layouts are those of [MS-OFFCRYPTO], section 2.3.4.

/** Excel uses this where a workbook is only to be protected, and opens such a file without asking. */
const DEFAULT_PASSWORD = 'VelvetSweatshop';
const SIZE_BYTES = 8;
const SEGMENT_BYTES = 4 * KIB;
const INFO_BYTES = 64 * KIB;
/** In units of work: for trying a password, and for each round of hashing it. */
const PRICE = { password: 100, round: 2 };

/** The password that last opened a document of each walk. It only orders the caller's passwords for the next. */
const lastFitting = new WeakMap<Work, string>();

async function unlocked(scheme: Scheme, context: Context): Promise<Cipher> {
  const { work } = context;
  const price = PRICE.password + scheme.rounds * PRICE.round;
  let charged = 0;
  const attempt = (password: string): Promise<Cipher | undefined> => {
    work.guess(price, "deriving an Office document's key");
    charged += price;
    return scheme.unlock(password);
  };
  const byDefault = work.hasRoomToGuess(price) && (await attempt(DEFAULT_PASSWORD));
  if (byDefault) return byDefault;
  const last = lastFitting.get(work);
  for (const password of (await context.passwords()).toSorted((a, b) => Number(b === last) - Number(a === last))) {
    const cipher = await attempt(password);
    if (!cipher) continue;
    work.refund(charged);
    lastFitting.set(work, password);
    return cipher;
  }
  throw locked('the document');
}

/** The stream may be shorter than its directory entry states, as long as it holds the whole document. */
async function* plaintextOf(file: CompoundFile, stream: Node, { decrypt, integrity }: Cipher): AsyncGenerator<Buffer> {
  const reader = new ByteReader(readRange(file.access(stream), 0, stream.size));
  const size = await reader.read(SIZE_BYTES);
  integrity?.hmac.update(size);
  let left = size.length === SIZE_BYTES ? readUint64(size, 0) : 1;
  for (let index = 0; await reader.fill(1); index++) {
    const segment = await reader.read(SEGMENT_BYTES);
    integrity?.hmac.update(segment);
    if (left > 0) yield decrypt(segment.subarray(0, segment.length & -BLOCK_BYTES), index).subarray(0, left);
    left -= segment.length & -BLOCK_BYTES;
    if (overdue()) await breathe();
  }
  if (left > 0) throw file.fault('the encrypted document is shorter than it states');
  if (integrity && !integrity.hmac.digest().equals(integrity.expected))
    throw file.fault('the encrypted document fails its HMAC, and so has been changed');
}

/** The `.docx`, `.xlsx` or `.pptx` inside a document that has a password. */
export async function decryptedPackage(
  file: CompoundFile,
  stream: Node,
  description: Node | undefined,
  context: Context,
): Promise<AsyncIterable<Buffer>> {
  const problem = 'the document is protected by rights management; its recipient can open it in Office';
  if (!description) throw new ExpandError('ENCRYPTED', problem);
  const info = await file.access(description).read(0, INFO_BYTES);
  const minorVersion = info.length < 12 ? 0 : info.readUInt16LE(2);
  if (minorVersion !== 2 && minorVersion !== 4) throw unsupported("this document's kind of encryption");
  const scheme = minorVersion === 4 ? await agileScheme(info, context) : standardScheme(info, context);
  return plaintextOf(file, stream, await unlocked(scheme, context));
}
