import { operations } from '../../../formats/cms/algorithms.js';
import { malformed, WHAT } from '../../../formats/cms/ber-reader.js';
import { damaged, unsupported } from '../../../io/expand-error.js';
import { FailedCheck } from '../locked.js';
import type { EnvelopedData } from './enveloped-data.js';

const AES = '6086480165030401';
const CIPHERS: Record<string, [name: string, keyBytes: number]> = {
  [`${AES}02`]: ['aes-128-cbc', 16],
  [`${AES}16`]: ['aes-192-cbc', 24],
  [`${AES}2a`]: ['aes-256-cbc', 32],
  [`${AES}06`]: ['aes-128-gcm', 16],
  [`${AES}1a`]: ['aes-192-gcm', 24],
  [`${AES}2e`]: ['aes-256-gcm', 32],
  '2a864886f70d0307': ['des-ede3-cbc', 24],
};
/** RFC 5084 allows no shorter one, and a short tag is easily guessed. */
const SHORTEST_TAG = 12;

export interface ContentCipher {
  keyBytes: number;
  /** Its bytes must be held back until it has ended without a `FailedCheck`. */
  decrypt(key: Buffer): AsyncIterable<Buffer>;
}

export function cipherOf({ algorithm, mac, ciphertext }: EnvelopedData): ContentCipher {
  const { createDecipheriv } = operations();
  const [name, keyBytes] = CIPHERS[algorithm.oid] ?? [];
  if (!name || !keyBytes) throw unsupported('S/MIME with a cipher other than AES-CBC, AES-GCM or 3DES');
  if (name.endsWith('gcm') !== Boolean(mac) || (mac && mac.tag.length < SHORTEST_TAG))
    throw damaged(`${WHAT} lacks the integrity check that it should have`);
  const iv = (mac ? algorithm.at(1).at(0) : algorithm.at(1)).bytes;
  function start(key: Buffer) {
    try {
      if (!mac) return createDecipheriv(name, key, iv);
      const decipher = createDecipheriv(name as 'aes-256-gcm', key, iv, { authTagLength: mac.tag.length });
      return decipher.setAuthTag(mac.tag).setAAD(mac.attributes);
    } catch {
      throw malformed();
    }
  }
  // Bad parameters must show before any key is tried, or the error would tell whether one fitted.
  start(Buffer.alloc(keyBytes));
  return {
    keyBytes,
    async *decrypt(key) {
      const decipher = start(key);
      for await (const chunk of ciphertext()) yield decipher.update(chunk);
      let last: Buffer;
      try {
        last = decipher.final();
      } catch {
        throw new FailedCheck(WHAT);
      }
      yield last;
    },
  };
}
