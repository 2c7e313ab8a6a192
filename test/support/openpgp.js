import * as openpgp from 'openpgp';
import { concat, mailOf, multipart, textPart } from './build.js';

/** `{ publicKey, privateKey }`, the first as an object and the second as armored text. */
export async function pgpKey(options) {
  const pair = await openpgp.generateKey({
    userIDs: [{ email: 'a@example.com' }],
    ...options,
    config: { s2kIterationCountByte: 16, ...options?.config },
  });
  return { ...pair, publicKey: await openpgp.readKey({ armoredKey: pair.publicKey }) };
}

/** `to` is a key or a password. It gives armored text, or a Buffer under `format: 'binary'`. */
export async function pgpEncrypted(content, to, { filename, config, ...options } = {}) {
  const result = await openpgp.encrypt({
    message: await openpgp.createMessage({ binary: new Uint8Array(Buffer.from(content)), filename }),
    ...(typeof to === 'string' ? { passwords: to } : { encryptionKeys: to.publicKey }),
    config: { s2kIterationCountByte: 16, ...config },
    ...options,
  });
  return typeof result === 'string' ? result : Buffer.from(result);
}

export function pgpPacket(tag, ...pieces) {
  const body = concat(...pieces);
  const header = Buffer.of(0xc0 | tag, 255, 0, 0, 0, 0);
  header.writeUInt32BE(body.length, 2);
  return concat(header, body);
}

export const pgpMime = (armored) =>
  mailOf(
    multipart(
      [textPart('Version: 1', 'application/pgp-encrypted'), textPart(armored, 'application/octet-stream')],
      'e',
      'encrypted',
    ),
  );
