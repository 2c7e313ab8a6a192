import { keyOperations } from '#platform/private-keys';
import { BoundedMap } from '../../io/bounded-map.js';
import { ByteReader } from '../../io/byte-reader.js';
import { damaged, type ExpandError, faultOf, unlessFault } from '../../io/expand-error.js';
import { enforce, KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import type { Context, Protection } from '../entry.js';
import type { Signature } from '../part-info.js';
import { type BerReader, CONSTRUCTED, type Element, malformed, TAG } from './ber-reader.js';
import { encode, readTree, Tree } from './ber-tree.js';
import { Certificate } from './certificate.js';
import { enterSigned, KIND, openContentInfo, readLastFields } from './content-info.js';
import type { SignedContent } from './signed-content.js';
import { Signer } from './signer.js';
import { PathSearch, parseAnchors } from './trust.js';

/** Each is listed on every part that it covers. */
const MOST_SIGNERS = 32;
const CACHED_CERTIFICATES = 200;
const LONGEST_CACHED = 8 * KIB;
const BEST_FIRST = ['trusted', 'untrusted', 'unchecked', 'broken'];

/** The mails of a mailbox carry the same few certificates, which a walk reads and checks once. */
const cacheByWalk = new WeakMap<Work, { seen: Map<string, Certificate>; anchors?: Certificate[] }>();

/** What a fault in the signature itself makes of it. */
export function failedBy({ code, message }: ExpandError): Signature {
  return { status: code === 'UNSUPPORTED' ? 'unchecked' : 'broken', problem: message.split(';')[0] };
}

/** Each entry gets a list of its own that holds the outer signatures too, which a sender can make thousands long. */
export function protectedBy(signatures: Signature[], { part, work }: Context): Protection {
  work.spend((signatures.length + (part?.signatures.length ?? 0)) / 2, 'listing signatures');
  return { signatures };
}

/** Gathers the fields that follow the content of signed data (RFC 5652, section 5.1), and then checks them. */
export class Verifier {
  readonly #context: Context;
  readonly #cache;
  readonly #certificates = new Set<Certificate>();
  readonly #signers: Tree[] = [];
  #bytes = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#cache = cacheByWalk.get(context.work) ?? { seen: new BoundedMap<string, Certificate>(CACHED_CERTIFICATES) };
    cacheByWalk.set(context.work, this.#cache);
  }

  /** @param ber is past the content */
  read(ber: BerReader): Promise<void> {
    return readLastFields(ber, async (field) => {
      if (field.tag === TAG.explicit) await ber.forEach(field, (item) => this.#readCertificate(ber, item));
      else if (field.tag === TAG.set) await ber.forEach(field, (item) => this.#readSigner(ber, item));
      else await ber.skip(field);
    });
  }

  /** The second part of a `multipart/signed`. Some senders put a copy of the content in it, which does not count. */
  async readDetached(signature: Buffer): Promise<void> {
    const { kind, ber } = await openContentInfo(new ByteReader([signature]), this.#context.work);
    const inner = await enterSigned(ber);
    if (kind !== KIND.signed || inner.kind !== KIND.data) throw damaged('the signature is not one of a mail');
    if (inner.content) await ber.skip(inner.content);
    await this.read(ber);
  }

  /** One for each signer, and never none. @param readings the bytes that may have been signed */
  async check(readings: SignedContent[]): Promise<Signature[]> {
    const { signatures: options, work } = this.#context;
    if (this.#signers.length === 0) return [{ status: 'broken', problem: 'the signed data has no signer' }];
    if (!keyOperations) return [{ status: 'unchecked', problem: 'checking signatures needs Node' }];
    if (this.#signers.length > MOST_SIGNERS)
      return [{ status: 'unchecked', problem: `the signed data has more than ${MOST_SIGNERS} signers` }];
    this.#cache.anchors ??= await parseAnchors(options?.trust);
    const { anchors } = this.#cache;
    const paths = new PathSearch(anchors, [...this.#certificates], options?.at ?? new Date(), work);
    const signatures: Signature[] = [];
    for (const info of this.#signers) {
      const results: Signature[] = [];
      try {
        const signer = new Signer(info);
        // A key identifier may name several certificates, such as a renewed one.
        for (const certificate of [...anchors, ...this.#certificates].filter((each) => signer.isNamedBy(each)))
          results.push(await this.#checkSigner(signer, certificate, readings, paths));
      } catch (error) {
        results.push(failedBy(faultOf(error)));
      }
      results.sort((one, other) => BEST_FIRST.indexOf(one.status) - BEST_FIRST.indexOf(other.status));
      signatures.push(results[0] ?? { status: 'unchecked', problem: "the signer's certificate is missing" });
    }
    return signatures;
  }

  async #checkSigner(
    signer: Signer,
    certificate: Certificate,
    readings: SignedContent[],
    paths: PathSearch,
  ): Promise<Signature> {
    const { work } = this.#context;
    work.spend((signer.size + certificate.der.length) / 12, 'checking signatures');
    if (overdue()) await breathe();
    const { name, addresses, pem } = certificate;
    const { signedAt } = signer;
    const claims = {
      signer: { ...(name && { name }), ...(addresses[0] && { address: addresses[0] }) },
      certificate: pem,
      ...(signedAt && { signedAt }),
    };
    try {
      for (const content of readings) {
        if (!(await signer.hasSigned(content, certificate, work))) continue;
        const problem = signer.flawUnder(certificate) ?? (await paths.problemOf(certificate));
        return problem ? { status: 'untrusted', problem, ...claims } : { status: 'trusted', ...claims };
      }
      return { status: 'broken', problem: 'the content is not what was signed', ...claims };
    } catch (error) {
      return { ...failedBy(faultOf(error)), ...claims };
    }
  }

  /** One that cannot be read, or is of another kind, is passed over: a signer that needs it is then not trusted. */
  async #readCertificate(ber: BerReader, item: Element): Promise<void> {
    const { limits, work } = this.#context;
    const { seen } = this.#cache;
    if (item.tag !== TAG.sequence) return ber.skip(item);
    const isDer = Number.isFinite(item.length);
    if (isDer) this.#count(ber.checkedLength(item));
    const der = isDer ? encode(item.tag, await ber.readValue(item)) : (await readTree(ber, item, limits)).toDer();
    if (!isDer) this.#count(der.length);
    work.spend(der.length / 100, 'reading certificates');
    const text = der.length <= LONGEST_CACHED ? der.toString('latin1') : '';
    const certificate = seen.get(text) ?? (await unlessFault(Certificate.parse(der, work)));
    if (!certificate) return;
    if (text) seen.set(text, certificate);
    this.#certificates.add(certificate);
  }

  /** The attributes that are not signed are left out, since they may hold whole revocation lists. */
  async #readSigner(ber: BerReader, item: Element): Promise<void> {
    if (this.#signers.length > MOST_SIGNERS) return ber.skip(item);
    if (!(item.tag & CONSTRUCTED)) throw malformed();
    const fields: Tree[] = [];
    await ber.forEach(item, async (field) => {
      if (field.tag === TAG.explicit + 1) return ber.skip(field);
      const tree = await readTree(ber, field, this.#context.limits);
      this.#count(tree.size);
      fields.push(tree);
    });
    this.#signers.push(new Tree(item.tag, fields));
  }

  #count(bytes: number): void {
    this.#bytes += bytes;
    enforce(this.#context.limits, 'maxHeaderBytes', this.#bytes, 'the certificates and signers of S/MIME data');
  }
}
