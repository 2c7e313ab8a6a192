import { decryptCbc, digest } from '#platform/block-crypto';
import { rc4 } from '../../../codecs/rc4.js';
import type { ByteReader } from '../../../io/byte-reader.js';
import { isWhiteSpace } from '../../../io/bytes.js';
import { damaged, truncated, unsupported } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { Work } from '../../../io/work.js';
import type { Reference } from './objects.js';

const BLOCK_BYTES = 16;
const BATCH_BYTES = 64 * KIB;

export type Filter = (reader: ByteReader, work: Work) => AsyncIterable<Buffer>;

/** Decrypts the strings and the stream of one object, by a crypt filter's method (ISO 32000-2, section 7.6.3). */
export function cipherOf(method: string, fileKey: Buffer, owner: Reference): Filter {
  if (method === 'V2') return (reader) => decryptRc4(reader, objectKey(fileKey, owner, ''));
  if (method !== 'AESV2' && method !== 'AESV3') throw unsupported(`the PDF cipher ${method.slice(0, 40)}`);
  const key = method === 'AESV3' ? fileKey : objectKey(fileKey, owner, 'sAlT');
  if (key.length !== 16 && key.length !== 32) throw damaged('the key of the PDF does not fit its cipher');
  return (reader) => decryptAes(reader, key);
}

function objectKey(fileKey: Buffer, { number, generation }: Reference, salt: string): Buffer {
  const identity = Buffer.of(number, number >> 8, number >> 16, generation, generation >> 8);
  return digest('md5', Buffer.concat([fileKey, identity, Buffer.from(salt)])).subarray(0, fileKey.length + 5);
}

async function* decryptRc4(reader: ByteReader, key: Buffer): AsyncGenerator<Buffer> {
  const decrypt = rc4(key);
  for await (const chunk of reader.stream()) yield decrypt(chunk);
}

async function* decryptAes(reader: ByteReader, key: Buffer): AsyncGenerator<Buffer> {
  let iv = await reader.read(BLOCK_BYTES);
  // The last block has the padding, so it is held back.
  while (await reader.fill(BATCH_BYTES + BLOCK_BYTES)) {
    const blocks = reader.take(BATCH_BYTES);
    yield decryptCbc(key, iv, blocks);
    iv = blocks.subarray(-BLOCK_BYTES);
  }
  const blocks = reader.take(reader.buffer.length - (reader.buffer.length % BLOCK_BYTES));
  // Some writers count the line end after the data as part of it, or store an empty stream as it is.
  const isWhole = (iv.length < BLOCK_BYTES ? iv : reader.buffer).every(isWhiteSpace);
  if (blocks.length > 0) {
    const plain = decryptCbc(key, iv, blocks);
    const padding = plain[plain.length - 1];
    const isPadded =
      padding > 0 && padding <= BLOCK_BYTES && plain.subarray(-padding).every((byte) => byte === padding);
    yield isPadded && isWhole ? plain.subarray(0, -padding) : plain;
    if (!isPadded && isWhole) throw damaged('the encrypted stream has the wrong padding');
  }
  if (!isWhole) throw truncated('the encrypted stream');
}
