import type { KeyObject } from '#platform/crypto';
import { unlessFault, unsupported } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { operations } from './algorithms.js';
import { malformed, TAG } from './ber-reader.js';
import { parseDer, type Tree } from './ber-tree.js';
import { canonicalName, textOf, timeOf, valuesOf } from './values.js';

const PEM = /-----BEGIN CERTIFICATE-----(.*?)-----END CERTIFICATE-----/gs;
const COMMON_NAME = '550403';
const EMAIL_ADDRESS = '2a864886f70d010901';
const EMAIL_TAG = TAG.implicit + 1;
/** That of RSA with 16,384 bits fits. Node is slow to describe a longer one. */
const LONGEST_KEY = 2200;
const EC_KEY = '2a8648ce3d0201';
const KEY_IMPORT_WORK = 400;
const BYTES_PER_UNIT = 8;

/** The extensions that are understood. Any policy will do, so `policies` asks nothing. */
export const EXTENSION = {
  keyId: '551d0e',
  keyUsage: '551d0f',
  otherNames: '551d11',
  basicConstraints: '551d13',
  nameConstraints: '551d1e',
  policies: '551d20',
  purposes: '551d25',
};
const POLICY_CONSTRAINTS = '551d24';

/** An X.509 certificate (RFC 5280, section 4.1). Node's own class shows too few of its fields. */
export class Certificate {
  readonly der: Buffer;
  readonly tree: Tree;
  readonly serial: Tree;
  /** The algorithm as the signed fields name it. */
  readonly algorithm: Tree;
  readonly issuer: string;
  readonly subject: string;
  /** What keeps it from being trusted, whatever its place in a path. */
  flaw: string | undefined;
  /** Whether each certificate that has been tried has signed this one. */
  readonly signedBy = new WeakMap<Certificate, boolean>();
  readonly #subject: Tree;
  readonly #validity: (Date | undefined)[];
  readonly #keyInfo: Tree;
  readonly #extensions = new Map<string, Tree | undefined>();
  #key: KeyObject | undefined;

  private constructor(der: Buffer, tree: Tree) {
    const fields = tree.at(0);
    const first = fields.at(0).tag === TAG.explicit ? 1 : 0;
    this.der = der;
    this.tree = tree;
    this.serial = fields.at(first);
    this.algorithm = fields.at(first + 1);
    this.issuer = canonicalName(fields.at(first + 2));
    this.#validity = fields.at(first + 3).children.map(timeOf);
    this.#subject = fields.at(first + 4);
    this.subject = canonicalName(this.#subject);
    this.#keyInfo = fields.at(first + 5);
  }

  /** @param work is left out for the caller's own */
  static async parse(der: Buffer, work?: Work): Promise<Certificate> {
    work?.spend(KEY_IMPORT_WORK + der.length / BYTES_PER_UNIT, 'reading certificates');
    const certificate = new Certificate(der, await parseDer(der, work));
    if (certificate.tree.children.length !== 3) throw malformed();
    const extensions = certificate.tree.at(0).find(TAG.explicit + 3);
    for (const extension of extensions?.at(0).children ?? []) await certificate.#add(extension, work);
    return certificate;
  }

  /** Those of the caller's in some PEM. */
  static allIn(text: string): Promise<Certificate[]> {
    return Promise.all([...text.matchAll(PEM)].map(([, digits]) => Certificate.parse(Buffer.from(digits, 'base64'))));
  }

  extension(oid: string): Tree | undefined {
    return this.#extensions.get(oid);
  }

  get name(): string | undefined {
    return valuesOf(this.#subject, COMMON_NAME).at(-1);
  }

  get addresses(): string[] {
    const others = this.extension(EXTENSION.otherNames)?.children ?? [];
    return [...others.filter(({ tag }) => tag === EMAIL_TAG).map(textOf), ...valuesOf(this.#subject, EMAIL_ADDRESS)];
  }

  get pem(): string {
    const lines = this.der.toString('base64').match(/.{1,64}/g) ?? [];
    return `-----BEGIN CERTIFICATE-----\n${lines.join('\n')}\n-----END CERTIFICATE-----\n`;
  }

  /** Throws `UNSUPPORTED` for a key that Node cannot read, and for a curve that has no name. */
  get key(): KeyObject {
    const { createPublicKey } = operations();
    if (this.#key) return this.#key;
    const [key, algorithm] = [this.#keyInfo.toDer(), this.#keyInfo.at(0)];
    try {
      if (key.length > LONGEST_KEY || (algorithm.oid === EC_KEY && algorithm.at(1).tag !== TAG.oid)) throw malformed();
      this.#key = createPublicKey({ key, type: 'spki', format: 'der' });
      return this.#key;
    } catch {
      throw unsupported("the certificate's kind of key");
    }
  }

  isValidAt(time: Date): boolean {
    const [start, end] = this.#validity;
    return start !== undefined && end !== undefined && start <= time && time <= end;
  }

  async #add(extension: Tree, work: Work | undefined): Promise<void> {
    const { oid } = extension;
    if (Object.values(EXTENSION).includes(oid)) {
      const value = await unlessFault(parseDer(extension.at(-1).bytes, work));
      if (!value || this.#extensions.has(oid)) this.flaw = 'has an extension that is repeated or cannot be parsed';
      this.#extensions.set(oid, value);
    } else if (oid === POLICY_CONSTRAINTS) this.flaw = 'has policy constraints, which are not implemented';
    else if (isSet(extension.find(TAG.boolean))) this.flaw = 'has a critical extension that is not understood';
  }
}

export function isSet(flag: Tree | undefined): boolean {
  return Boolean(flag?.bytes[0]);
}
