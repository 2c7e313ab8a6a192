import type { CompoundFile, Node } from '../../../formats/compound/compound-file.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { readUint64 } from '../../../io/bytes.js';
import { damaged, ExpandError, locked, unsupported } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { Work } from '../../../io/work.js';
import type { Context } from '../../context.js';
import { agileScheme, type Decrypt, type Scheme, standardScheme } from './encryption-schemes.js';

// Layouts are those of [MS-OFFCRYPTO], section 2.3.4.

/** Excel uses this where a workbook is only to be protected, and opens such a file without asking. */
const DEFAULT_PASSWORD = 'VelvetSweatshop';
const SIZE_BYTES = 8;
const SEGMENT_BYTES = 4 * KIB;
const BLOCK_BYTES = 16;
const INFO_BYTES = 64 * KIB;
/** In units of work: for trying a password, and for each round of hashing it. */
const PRICE = { password: 100, round: 2 };

/** The password that last opened a document of each walk. It only orders the caller's passwords for the next. */
const lastFitting = new WeakMap<Work, string>();

async function unlocked(scheme: Scheme, context: Context): Promise<Decrypt> {
  const { work } = context;
  const price = PRICE.password + scheme.rounds * PRICE.round;
  let charged = 0;
  const attempt = (password: string): Promise<Decrypt | undefined> => {
    work.guess(price, "deriving an Office document's key");
    charged += price;
    return scheme.unlock(password);
  };
  const byDefault = work.hasRoomToGuess(price) && (await attempt(DEFAULT_PASSWORD));
  if (byDefault) return byDefault;
  const last = lastFitting.get(work);
  for (const password of (await context.passwords()).toSorted((a, b) => Number(b === last) - Number(a === last))) {
    const decrypt = await attempt(password);
    if (!decrypt) continue;
    work.refund(charged);
    lastFitting.set(work, password);
    return decrypt;
  }
  throw locked('the document');
}

async function* plaintextOf(file: CompoundFile, stream: Node, decrypt: Decrypt): AsyncGenerator<Buffer> {
  const reader = new ByteReader(file.stream(stream));
  const size = await reader.read(SIZE_BYTES);
  let left = size.length === SIZE_BYTES ? readUint64(size, 0) : 1;
  for (let index = 0; left > 0; index++) {
    const segment = await reader.read(SEGMENT_BYTES);
    if (segment.length < BLOCK_BYTES) throw damaged('the encrypted document is shorter than it states');
    const plain = decrypt(segment.subarray(0, segment.length - (segment.length % BLOCK_BYTES)), index).subarray(
      0,
      left,
    );
    left -= plain.length;
    yield plain;
  }
}

/** The `.docx`, `.xlsx` or `.pptx` inside a document that has a password. */
export async function decryptedPackage(
  file: CompoundFile,
  stream: Node,
  description: Node | undefined,
  context: Context,
): Promise<AsyncIterable<Buffer>> {
  if (!description)
    throw new ExpandError(
      'ENCRYPTED',
      'the document is protected by rights management; its recipient can open it in Office',
    );
  const info = await file.access(description).read(0, INFO_BYTES);
  const minorVersion = info.length < 12 ? 0 : info.readUInt16LE(2);
  if (minorVersion !== 2 && minorVersion !== 4) throw unsupported("this document's kind of encryption");
  const scheme = minorVersion === 4 ? await agileScheme(info, context) : standardScheme(info, context);
  return plaintextOf(file, stream, await unlocked(scheme, context));
}
