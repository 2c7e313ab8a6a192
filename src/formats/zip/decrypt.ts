import { createCipheriv, createHmac, pbkdf2Sync } from '#platform/crypto';
import { crc32 } from '../../codecs/checksums.js';
import { readExactly } from '../../codecs/stream-sequence.js';
import { ByteReader } from '../../io/byte-reader.js';
import { damaged, unsupported } from '../../io/expand-error.js';
import { FLAG, type Member } from './records.js';

const WHAT = 'the zip member';
const ZIP_CRYPTO_HEADER_BYTES = 12;
const AES_BLOCK_BYTES = 16;
const AES_VERIFIER_BYTES = 2;
const AES_CODE_BYTES = 10;

/** Takes a member's stored bytes, header and all. */
export type Decrypt = (stored: AsyncIterable<Buffer>) => AsyncIterable<Buffer>;

/** The table of CRC-32, whose function inverts the state on its way in and out. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => ~crc32(Uint8Array.of(byte), 0xffffffff));

/** APPNOTE, section 6.1. */
class ZipCrypto {
  readonly #keys = Int32Array.of(0x12345678, 0x23456789, 0x34567890);

  constructor(password: Buffer) {
    for (const byte of password) this.#update(byte);
  }

  decrypt(bytes: Buffer): Buffer {
    const plain = Buffer.allocUnsafe(bytes.length);
    for (let at = 0; at < bytes.length; at++) {
      const key = (this.#keys[2] & 0xffff) | 2;
      plain[at] = bytes[at] ^ (Math.imul(key, key ^ 1) >>> 8);
      this.#update(plain[at]);
    }
    return plain;
  }

  #update(byte: number): void {
    const keys = this.#keys;
    keys[0] = (keys[0] >>> 8) ^ CRC_TABLE[(keys[0] ^ byte) & 255];
    keys[1] = Math.imul(keys[1] + (keys[0] & 255), 134775813) + 1;
    keys[2] = (keys[2] >>> 8) ^ CRC_TABLE[(keys[2] ^ (keys[1] >>> 24)) & 255];
  }
}

function tryZipCrypto(member: Member, header: Buffer, password: Buffer): Decrypt | undefined {
  const check = new ZipCrypto(password).decrypt(header)[ZIP_CRYPTO_HEADER_BYTES - 1];
  // A streamed member's checksum was not known yet, so its time stands in; writers differ on when.
  const fitsTime = member.flags & FLAG.hasDescriptor && check === member.dosTime >> 8;
  if (!fitsTime && check !== (member.crc ?? 0) >>> 24) return undefined;
  return async function* (stored) {
    const reader = new ByteReader(stored);
    const cipher = new ZipCrypto(password);
    cipher.decrypt(await readExactly(reader, ZIP_CRYPTO_HEADER_BYTES, WHAT));
    for await (const chunk of reader.stream()) yield cipher.decrypt(chunk);
  };
}

/** Counter mode with a little-endian counter from one, which OpenSSL does not offer. */
function applyKeyStream(key: Buffer, bytes: Buffer, position: number): Buffer {
  const skip = position % AES_BLOCK_BYTES;
  const counters = Buffer.alloc(Math.ceil((skip + bytes.length) / AES_BLOCK_BYTES) * AES_BLOCK_BYTES);
  for (let at = 0; at < counters.length; at += AES_BLOCK_BYTES) {
    counters.writeUIntLE((position - skip + at) / AES_BLOCK_BYTES + 1, at, 6);
  }
  const stream = createCipheriv(`aes-${key.length * 8}-ecb`, key, null)
    .update(counters)
    .subarray(skip, skip + bytes.length);
  for (let at = 0; at < bytes.length; at++) stream[at] ^= bytes[at];
  return stream;
}

/** WinZip's AE-1 and AE-2: salt, password verifier, data, authentication code. */
function tryAes(member: Member, strength: number, header: Buffer, password: Buffer): Decrypt | undefined {
  if (strength < 1 || strength > 3) throw unsupported(`AES strength ${strength} in a zip`);
  const keyBytes = 8 + strength * 8;
  const saltBytes = keyBytes / 2;
  const headerBytes = saltBytes + AES_VERIFIER_BYTES;
  const derived = pbkdf2Sync(password, header.subarray(0, saltBytes), 1000, keyBytes * 2 + AES_VERIFIER_BYTES, 'sha1');
  if (!derived.subarray(keyBytes * 2).equals(header.subarray(saltBytes, headerBytes))) return undefined;
  return async function* (stored) {
    const reader = new ByteReader(stored);
    const code = createHmac('sha1', derived.subarray(keyBytes, keyBytes * 2));
    await readExactly(reader, headerBytes, WHAT);
    for await (const chunk of reader.stream(member.packedSize - headerBytes - AES_CODE_BYTES)) {
      code.update(chunk);
      yield applyKeyStream(derived.subarray(0, keyBytes), chunk, reader.position - chunk.length - headerBytes);
    }
    const stated = await readExactly(reader, AES_CODE_BYTES, WHAT);
    if (!stated.equals(code.digest().subarray(0, AES_CODE_BYTES))) throw damaged(`${WHAT} fails its authentication`);
  };
}

/** The decryption, if the password passes the quick check in the member's header. */
export function tryPassword(member: Member, header: Buffer, password: Buffer): Decrypt | undefined {
  return member.aes ? tryAes(member, member.aes.strength, header, password) : tryZipCrypto(member, header, password);
}
