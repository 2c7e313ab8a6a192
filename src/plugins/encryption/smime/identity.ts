import { isUint8Array } from '#platform/bytes';
import type { KeyObject } from '#platform/crypto';
import { spellings } from '../../../codecs/text/password-spellings.js';
import { operations } from '../../../formats/cms/algorithms.js';
import { TAG } from '../../../formats/cms/ber-reader.js';
import { parseDer, type Tree } from '../../../formats/cms/ber-tree.js';
import { Certificate, EXTENSION } from '../../../formats/cms/certificate.js';
import { pemText } from '../../../formats/pem.js';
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

/** A private key, with the certificates that were given in the same text. */
export class Identity {
  /** `undefined` while it is locked. */
  key: KeyObject | undefined;
  /** How its certificates name it. */
  readonly addresses = new Set<string>();
  readonly #pem: string;
  readonly #certificates: Certificate[];

  private constructor(pem: string, certificates: Certificate[]) {
    this.#pem = pem;
    this.#certificates = certificates;
    if (pem && !IS_LOCKED.test(pem)) this.#open();
  }

  static async parse(given: GivenKey): Promise<Identity[]> {
    // A runtime that cannot use keys says so, and does not blame the key.
    operations();
    if (!isUint8Array(given.content)) return [Object.assign(new Identity('', []), { key: given.content })];
    const text = pemText(given.content);
    const keys = text.match(KEY);
    if (!keys) throw unreadableKey(given, 'lacks the END line of its PEM');
    try {
      const certificates = await Certificate.allIn(text);
      // Without this, a locked key that is cut short would look like a wrong password.
      for (const pem of keys)
        if (pem.startsWith('-----BEGIN ENCRYPTED')) await parseDer(Buffer.from(pem.split('-----')[2], 'base64'));
      return keys.map((pem) => new Identity(pem, certificates));
    } catch {
      throw unreadableKey(given, 'holds a private key or a certificate that cannot be parsed as PEM');
    }
  }

  /** Asks for the passwords only if it is locked. */
  async unlock(context: Context): Promise<void> {
    if (this.key) return;
    for (const passphrase of await spellings(await untriedPasswords(this, context))) {
      if (overdue()) await breathe();
      try {
        return this.#open(passphrase);
      } catch {
        // The next password may fit.
      }
    }
  }

  #open(passphrase?: Buffer): void {
    const { createPrivateKey, X509Certificate } = operations();
    this.key = createPrivateKey({ key: this.#pem, passphrase });
    for (const certificate of this.#certificates) {
      if (!new X509Certificate(certificate.der).checkPrivateKey(this.key)) continue;
      const keyId = certificate.extension(EXTENSION.keyId);
      this.addresses.add(bySerial(certificate.serial));
      if (keyId) this.addresses.add(byKeyId(keyId.bytes));
    }
  }
}
