// Whether a signer's certificate has a valid path to a trusted one (RFC 5280, section 6; RFC 8550, section 4).
import { withoutUtf16 } from '../../codecs/text/plain-text.js';
import { ArgumentError } from '../../io/argument-error.js';
import { asBuffer } from '../../io/bytes.js';
import { faultOf } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import type { SignatureOptions } from '../entry.js';
import { pemText } from '../pem.js';
import { isValidSignature, schemeOf, weaknessOf } from './algorithms.js';
import { TAG } from './ber-reader.js';
import { Certificate, EXTENSION, isSet } from './certificate.js';
import { keepsConstraints } from './name-constraints.js';

/** In the first byte of the key usage: digital signature or non-repudiation, and signing certificates. */
const USAGE = { content: 0xc0, certificates: 0x04 };
const ANY_PURPOSE = '551d2500';
/** Protecting email, and signing documents as RFC 9336, Microsoft and Adobe name it. */
const PURPOSES = ['2b06010505070304', '2b06010505070324', '2b0601040182370a030c', '2a864886f72f010105'];
const STEP_WORK = 20;
const BYTES_PER_UNIT = 50;

export async function parseAnchors(trust: SignatureOptions['trust'] = []): Promise<Certificate[]> {
  const anchors: Certificate[] = [];
  for (const [index, given] of trust.entries()) {
    const bytes = typeof given === 'string' ? Buffer.from(given) : asBuffer(given);
    try {
      const inPem = await Certificate.allIn(pemText(withoutUtf16(bytes)));
      anchors.push(...(inPem.length > 0 ? inPem : [await Certificate.parse(bytes)]));
    } catch {
      const name = `certificate ${index + 1} of ${trust.length} in signatures.trust`;
      throw new ArgumentError(`${name} cannot be parsed as PEM or DER; give a file's content and not its path`);
    }
  }
  return anchors;
}

function about({ name }: Certificate, problem: string | undefined): string | undefined {
  return problem && `the certificate ${name ? `of ${JSON.stringify(name.slice(0, 64))}` : 'without a name'} ${problem}`;
}

function allowsUsage(certificate: Certificate, usage: number): boolean {
  const bits = certificate.extension(EXTENSION.keyUsage)?.bytes;
  return !bits || (bits[1] & usage) !== 0;
}

function allowsPurpose(certificate: Certificate, purpose: string): boolean {
  const named = certificate.extension(EXTENSION.purposes)?.children.map(({ bytes }) => bytes.toString('hex'));
  return !named || named.includes(purpose) || named.includes(ANY_PURPOSE);
}

/** The search for a path, depth first. A trusted certificate ends it, and is held to the same rules as the others. */
export class PathSearch {
  readonly #anchors: Certificate[];
  readonly #candidates: Certificate[];
  readonly #at: Date;
  readonly #work: Work;

  /** @param others those that came with the signature */
  constructor(anchors: Certificate[], others: Certificate[], at: Date, work: Work) {
    this.#anchors = anchors;
    this.#candidates = anchors.length > 0 ? [...anchors, ...others.filter((each) => !this.#isAnchor(each))] : [];
    this.#at = at;
    this.#work = work;
  }

  /** Why it is not trusted, or `undefined` if it is. */
  async problemOf(signer: Certificate): Promise<string | undefined> {
    const misuse = allowsUsage(signer, USAGE.content) ? undefined : 'is not meant for signing';
    return about(signer, this.#flawOf(signer, []) ?? misuse) ?? this.#extend([signer]);
  }

  /** @param path is sound so far, and starts with its highest certificate */
  async #extend(path: Certificate[]): Promise<string | undefined> {
    const [top] = path;
    if (this.#isAnchor(top)) return undefined;
    this.#work.spend(this.#candidates.length / 10, 'seeking a path of certificates');
    let first: string | undefined;
    for (const issuer of this.#candidates.filter(({ subject }) => subject === top.issuer)) {
      const bytes = path.reduce((sum, { der }) => sum + der.length, issuer.der.length);
      this.#work.spend(STEP_WORK + bytes / BYTES_PER_UNIT, 'seeking a path of certificates');
      if (overdue()) await breathe();
      try {
        if (path.includes(issuer) || !(await this.#isSignedBy(top, issuer))) continue;
        const problem = about(issuer, this.#flawAsIssuer(issuer, path)) ?? (await this.#extend([issuer, ...path]));
        if (!problem) return undefined;
        first ??= problem;
      } catch (error) {
        first ??= about(top, `cannot be checked: ${faultOf(error).message.split(';')[0]}`);
      }
    }
    return first ?? about(top, 'is not trusted, and was not issued by one that is');
  }

  #isAnchor({ der }: Certificate): boolean {
    return this.#anchors.some((anchor) => anchor.der.equals(der));
  }

  async #isSignedBy(certificate: Certificate, issuer: Certificate): Promise<boolean> {
    const { tree, algorithm, signedBy } = certificate;
    const bits = tree.at(2).bytes;
    const isSigned =
      signedBy.get(issuer) ??
      (bits[0] === 0 &&
        algorithm.toDer().equals(tree.at(1).toDer()) &&
        (await isValidSignature(schemeOf(algorithm), issuer.key, tree.at(0).toDer(), bits.subarray(1), this.#work)));
    signedBy.set(issuer, isSigned);
    return isSigned;
  }

  #flawOf(certificate: Certificate, below: Certificate[]): string | undefined {
    if (!certificate.isValidAt(this.#at)) return `is not valid at ${this.#at.toISOString()}`;
    const fits = (purpose: string): boolean => [certificate, ...below].every((each) => allowsPurpose(each, purpose));
    return PURPOSES.some(fits) ? certificate.flaw : 'is not meant for mail or documents';
  }

  #flawAsIssuer(issuer: Certificate, below: Certificate[]): string | undefined {
    const constraints = issuer.extension(EXTENSION.basicConstraints);
    if (!isSet(constraints?.find(TAG.boolean)) || !allowsUsage(issuer, USAGE.certificates))
      return 'may not issue certificates';
    // An authority's certificate for its own next key does not count, unless it is the signer's.
    const counted = below.filter((each) => each.subject !== each.issuer || each === below.at(-1));
    if (counted.length - 1 > (constraints?.find(TAG.integer)?.count ?? counted.length))
      return 'does not allow so long a path';
    if (!counted.every((each) => keepsConstraints(each, issuer, this.#work)))
      return 'has name constraints that are not kept, or not implemented';
    const weakness = weaknessOf(schemeOf(below[0].algorithm).hash ?? '', issuer.key);
    return weakness ? `has signed another with ${weakness}` : this.#flawOf(issuer, below);
  }
}
