import { wideEncodingOf } from '../../codecs/text/plain-text.js';
import { isContentInfo } from '../../formats/cms/recognize.js';
import { readingsOf } from '../../formats/cms/signed-content.js';
import { failedBy, protectedBy, Verifier } from '../../formats/cms/verify.js';
import type { Protection } from '../../formats/entry.js';
import { UNCHECKED_OPENPGP } from '../../formats/pgp-armor.js';
import { ByteReader } from '../../io/byte-reader.js';
import { faultOf } from '../../io/expand-error.js';
import { MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import { type RandomAccess, rangeAccess, readRange } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Signature } from '../contract.js';
import { decoderFor } from './decoders.js';
import type { OpenMultipart, OutsideEvent, PartEvent } from './events.js';
import { MimeInput, withoutUtf16 } from './mime-input.js';
import type { Reading } from './reading.js';

/** A signature may hold a copy of the content. One that is longer than this is cut, and so cannot be read. */
const LONGEST_SIGNATURE = 32 * MIB;
/** What is charged for keeping the record of one signed multipart. */
const RECORD_WORK = 20;
/** RFC 9580, section 7. */
const CLEAR_SIGNED = /^(\xef\xbb\xbf)?\s*-----BEGIN PGP SIGNED MESSAGE-----/;

/** Where the two parts of a `multipart/signed` lie (RFC 1847, section 2.1). */
interface SignedRange {
  start: number;
  end: number;
  signature?: { start: number; size: number; reading: Reading };
  checked?: Signature[];
}

/** The signed multiparts in whose first part an event lies, innermost first. */
function* signedAround(event: PartEvent | OutsideEvent): Generator<OpenMultipart> {
  for (let inner = event.kind === 'part' ? event : event.multipart; inner.parent; inner = inner.parent)
    if (inner.parent.type === 'multipart/signed' && inner.index === 0) yield inner.parent;
}

const readerOf = (mail: RandomAccess): ByteReader => new ByteReader(readRange(mail, 0, mail.size));

/**
 * Checks the `multipart/signed` entities of a mail. The mail is stored and parsed twice: once for the ranges that are
 * signed, and once for its entries. So what is checked is exactly what the parts come from.
 */
export class SignedParts {
  /** For the second reading. */
  readonly input: MimeInput;
  readonly #mail: RandomAccess;
  readonly #context: Context;
  /** By the ordinal of the multipart. */
  readonly #ranges = new Map<number, SignedRange>();

  private constructor(mail: RandomAccess, context: Context, isBare: boolean) {
    this.input = new MimeInput(readerOf(mail), context, isBare);
    this.#mail = mail;
    this.#context = context;
  }

  static async of(source: Source, context: Context, isBare: boolean): Promise<SignedParts> {
    let mail = await source.seekable();
    if (wideEncodingOf(await mail.read(0, 16)))
      mail = await context.sourceOf((await withoutUtf16(readerOf(mail))).stream()).seekable();
    const signed = new SignedParts(mail, context, isBare);
    await signed.#findRanges(new MimeInput(readerOf(mail), context, isBare));
    return signed;
  }

  /** @param opening the start of a part's decoded bytes */
  async protectionOf(event: PartEvent | OutsideEvent, opening?: Buffer): Promise<Protection | undefined> {
    const isClearSigned = CLEAR_SIGNED.test(opening?.toString('latin1', 0, 80) ?? '');
    const signatures: Signature[] = isClearSigned ? [{ ...UNCHECKED_OPENPGP }] : [];
    for (const multipart of signedAround(event)) {
      const range = this.#ranges.get(multipart.ordinal) ?? { start: 0, end: 0 };
      range.checked ??= await this.#check(range, multipart);
      signatures.push(...range.checked);
    }
    return signatures.length > 0 ? protectedBy(signatures, this.#context) : undefined;
  }

  async #findRanges(input: MimeInput): Promise<void> {
    const { parser } = input;
    // Each delimiter ends a segment, so the header of a part starts where the parser stood after the segment before it.
    let afterDelimiter = 0;
    for (let event = parser.next(); event.kind !== 'end'; event = parser.next()) {
      if (event.kind === 'more') await input.refill();
      else if (overdue()) await breathe();
      if (event.kind !== 'part' && event.kind !== 'outside') continue;
      const start = input.takenTo - event.bytes.length;
      if (!parser.isAtEnd) for await (const _ of input.segment(event.bytes));
      const end = input.takenTo;
      for (const { ordinal } of signedAround(event)) {
        const range = this.#ranges.get(ordinal);
        this.#context.work.spend(range ? 0.1 : RECORD_WORK, 'finding signed parts');
        if (range) range.end = end;
        else this.#ranges.set(ordinal, { start: afterDelimiter, end });
      }
      if (event.kind === 'part' && event.index === 1) {
        const range = event.parent && this.#ranges.get(event.parent.ordinal);
        if (range) range.signature = { start, size: end - start, reading: event.reading };
      }
      afterDelimiter = input.position;
    }
  }

  /** There is always at least one. */
  async #check({ start, end, signature }: SignedRange, { fields }: OpenMultipart): Promise<Signature[]> {
    const context = this.#context;
    const stored = signature && (await this.#mail.read(signature.start, Math.min(signature.size, LONGEST_SIGNATURE)));
    const bytes = stored && decoderFor(signature.reading.encoding, context.work).decode(stored, true);
    const type = signature?.reading.type || fields.contentType.get('protocol')?.bytes || '';
    if (!bytes?.length) return [{ status: 'broken', problem: 'the signature is missing' }];
    if (/pgp/i.test(type) || bytes.subarray(0, 80).includes('-----BEGIN PGP')) return [{ ...UNCHECKED_OPENPGP }];
    if (type && !/pkcs|cms|octet-stream/i.test(type) && !isContentInfo(bytes))
      return [{ status: 'unchecked', problem: 'the signature is neither S/MIME nor OpenPGP' }];
    const verifier = new Verifier(context);
    const fault = await verifier.readDetached(bytes).catch(faultOf);
    if (fault) return [failedBy(fault)];
    return verifier.check(await readingsOf(await this.#contentAt(start, end), this.input.parser.newline, context));
  }

  async #contentAt(start: number, end: number): Promise<RandomAccess> {
    // A header or a closing delimiter may have taken the line break that belongs to the delimiter under it.
    const edge = (await this.#mail.read(end - 2, 4)).toString('latin1');
    const lineBreak = edge.startsWith('--', 2) ? (edge.startsWith('\r\n') ? 2 : 1) : 0;
    return rangeAccess(this.#mail, start, Math.max(0, end - lineBreak - start));
  }
}
