import { damaged } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { hashOf, isValidSignature, operations, type Scheme, schemeOf, weaknessOf } from './algorithms.js';
import { CONSTRUCTED, malformed, TAG } from './ber-reader.js';
import { Tree } from './ber-tree.js';
import { type Certificate, EXTENSION } from './certificate.js';
import { KIND } from './content-info.js';
import type { SignedContent } from './signed-content.js';
import { canonicalName, timeOf } from './values.js';

const PKCS9 = '2a864886f70d0109';
const ATTRIBUTE = {
  contentType: `${PKCS9}03`,
  digest: `${PKCS9}04`,
  time: `${PKCS9}05`,
  /** RFC 2634, section 5.4, and RFC 5035. */
  certificateBySha1: `${PKCS9}10020c`,
  certificate: `${PKCS9}10022f`,
  /** RFC 6211. */
  algorithms: `${PKCS9}34`,
};
const DIGEST_OID = Buffer.from(`0609${ATTRIBUTE.digest}`, 'hex');

/**
 * Whoever holds a signature can strip its attributes and pass them off as the content, which then verifies. No honest
 * content looks like that.
 */
async function looksLikeAttributes(content: SignedContent): Promise<boolean> {
  for await (const opening of content.chunks()) return opening[0] === TAG.set && opening.includes(DIGEST_OID);
  return false;
}

/** One SignerInfo (RFC 5652, section 5.3). Its members throw a fault if it is malformed or cannot be checked. */
export class Signer {
  readonly #info: Tree;
  readonly #attributes: Tree | undefined;
  readonly #algorithm: Tree;
  readonly #issuer: string | undefined;
  /** The serial number under that issuer, or else the key's identifier. */
  readonly #id: Buffer;

  /** @param info its fields up to the signature */
  constructor(info: Tree) {
    this.#info = info;
    this.#attributes = info.at(3).tag === TAG.explicit ? info.at(3) : undefined;
    this.#algorithm = info.at(-2);
    this.#issuer = info.at(1).tag === TAG.sequence ? canonicalName(info.at(1).at(0)) : undefined;
    this.#id = (this.#issuer === undefined ? info.at(1) : info.at(1).at(1)).bytes;
    const fields = this.#attributes ? 6 : 5;
    if (info.children.length !== fields || (info.at(-1).tag & ~CONSTRUCTED) !== TAG.octets) throw malformed();
  }

  get size(): number {
    return this.#info.size;
  }

  get signedAt(): Date | undefined {
    const time = this.#attribute(ATTRIBUTE.time);
    return time && timeOf(time);
  }

  isNamedBy(certificate: Certificate): boolean {
    if (this.#issuer === undefined) return certificate.extension(EXTENSION.keyId)?.bytes.equals(this.#id) ?? false;
    return certificate.serial.bytes.equals(this.#id) && certificate.issuer === this.#issuer;
  }

  /** Section 5.6. The content is of the type `data`. */
  async hasSigned(content: SignedContent, { key }: Certificate, work: Work): Promise<boolean> {
    const hash = hashOf(this.#info.at(2));
    const scheme: Scheme = { ...schemeOf(this.#algorithm), hash };
    const signature = this.#info.at(-1).bytes;
    if (!this.#attributes) {
      if (await looksLikeAttributes(content)) return false;
      const signed = scheme.keyType === 'ed25519' ? await content.whole() : content.chunks();
      return isValidSignature(scheme, key, signed, signature, work);
    }
    if (this.#attribute(ATTRIBUTE.contentType)?.bytes.toString('hex') !== KIND.data)
      throw damaged('the signature is for another type of content');
    if (!this.#attribute(ATTRIBUTE.digest)?.bytes.equals(await content.digest(hash))) return false;
    return isValidSignature(scheme, key, new Tree(TAG.set, this.#attributes.children).toDer(), signature, work);
  }

  /** Why an intact signature cannot be trusted, whoever has issued its certificate. */
  flawUnder(certificate: Certificate): string | undefined {
    const hash = hashOf(this.#info.at(2));
    const weakness = weaknessOf(hash, certificate.key);
    if (weakness) return `the signature is made with ${weakness}`;
    const stated = this.#attribute(ATTRIBUTE.algorithms);
    const isAsStated = !stated || (hashOf(stated.at(0)) === hash && stated.at(1).oid === this.#algorithm.oid);
    if (!isAsStated || (schemeOf(this.#algorithm).hash ?? hash) !== hash)
      return 'the signature names algorithms that disagree';
    const isBound =
      this.#binds(certificate, ATTRIBUTE.certificate, 'sha256') &&
      this.#binds(certificate, ATTRIBUTE.certificateBySha1, 'sha1');
    return isBound ? undefined : 'the signature was made under another certificate for the same key';
  }

  #binds({ der }: Certificate, attribute: string, defaultHash: string): boolean {
    const id = this.#attribute(attribute)?.at(0).at(0);
    if (!id) return true;
    const hash = id.at(0).tag === TAG.sequence ? hashOf(id.at(0)) : defaultHash;
    return id.find(TAG.octets)?.bytes.equals(operations().createHash(hash).update(der).digest()) ?? false;
  }

  /** Each that is used here may have only one value. */
  #attribute(type: string): Tree | undefined {
    const values = this.#attributes?.children.filter(({ oid }) => oid === type).flatMap((each) => each.at(1).children);
    if (values && values.length > 1) throw damaged('the signature repeats an attribute');
    return values?.[0];
  }
}
