import { isUint8Array } from '#platform/bytes';
import type { KeyObject } from '#platform/crypto';
import { spellings } from '../../../codecs/text/password-spellings.js';
import { operations } from '../../../formats/cms/algorithms.js';
import { TAG } from '../../../formats/cms/ber-reader.js';
import { parseDer, type Tree } from '../../../formats/cms/ber-tree.js';
import { Certificate, EXTENSION } from '../../../formats/cms/certificate.js';
import { PEM_CERTIFICATE, pemText } from '../../../formats/pem.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import { type GivenKey, unreadableKey, untriedPasswords } from '../given-keys.js';

const KEY = /-----BEGIN ([A-Z ]{0,20}PRIVATE KEY)-----.*?-----END \1-----/gs;
/** In the `BEGIN` line of PKCS #8, and in a header of the older forms. */
const IS_LOCKED = /ENCRYPTED[ \r\n]/;

/** A serial number is enough to tell whether to try a key, and unlike an issuer's name it has one spelling. */
const bySerial = (serial: Tree): string => `serial ${serial.bytes.toString('hex').replace(/^(00)+/, '')}`;
const byKeyId = (id: Buffer): string => `key ${id.toString('hex')}`;

/** Whom a recipient's identifier names: it is an issuer with a serial number, or a key identifier. */
export function addressOf(identifier: Tree): string {
  if (identifier.tag === TAG.sequence) return bySerial(identifier.at(1));
  return byKeyId((identifier.tag === TAG.explicit ? identifier.at(0) : identifier).bytes);
}

async function addressesOf(der: Buffer): Promise<string[]> {
  const certificate = await Certificate.parse(der);
  const keyId = certificate.extension(EXTENSION.keyId);
  return [bySerial(certificate.serial), ...(keyId ? [byKeyId(keyId.bytes)] : [])];
}

/** A private key, with the certificates that were given in the same text. */
export class Identity {
  /** `undefined` while it is locked. */
  key: KeyObject | undefined;
  /** How its certificates name it. */
  readonly addresses = new Set<string>();
  readonly #pem: string;
  readonly #triedPasswords = new Set<string>();
  readonly #certificates: { addresses: string[]; certifies(key: KeyObject): boolean }[] = [];

  private constructor(pem: string) {
    this.#pem = pem;
  }

  static async parse(given: GivenKey): Promise<Identity[]> {
    const { createPrivateKey, X509Certificate } = operations();
    if (!isUint8Array(given.content)) return [Object.assign(new Identity(''), { key: given.content })];
    const text = pemText(given.content);
    const identities = [...text.matchAll(KEY)].map(([pem]) => new Identity(pem));
    if (identities.length === 0) throw unreadableKey(given, 'lacks the END line of its PEM');
    try {
      for (const [pem] of text.matchAll(PEM_CERTIFICATE)) {
        const certificate = new X509Certificate(pem);
        const addresses = await addressesOf(certificate.raw);
        for (const each of identities)
          each.#certificates.push({ addresses, certifies: (key) => certificate.checkPrivateKey(key) });
      }
      for (const each of identities) {
        if (IS_LOCKED.test(each.#pem)) await each.#checkLocked();
        else each.#adopt(createPrivateKey(each.#pem));
      }
    } catch {
      throw unreadableKey(given, 'holds a private key or a certificate that cannot be parsed as PEM');
    }
    return identities;
  }

  /** Asks for the passwords only if it is locked. */
  async unlock(context: Context): Promise<void> {
    if (this.key) return;
    for (const passphrase of await spellings(await untriedPasswords(this.#triedPasswords, context))) {
      if (overdue()) await breathe();
      try {
        return this.#adopt(operations().createPrivateKey({ key: this.#pem, passphrase }));
      } catch {
        // The next password may fit.
      }
    }
  }

  /** Without this, a locked key that is cut short would look like a wrong password. */
  async #checkLocked(): Promise<void> {
    if (this.#pem.startsWith('-----BEGIN ENCRYPTED'))
      await parseDer(Buffer.from(this.#pem.split('-----')[2], 'base64'));
  }

  #adopt(key: KeyObject): void {
    this.key = key;
    for (const { addresses, certifies } of this.#certificates)
      if (certifies(key)) for (const address of addresses) this.addresses.add(address);
  }
}
