import type { TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import { damaged, type ExpandError, truncated } from '../../io/expand-error.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { describePart, type PartLabels } from './describe-part.js';
import { PartBody } from './part-body.js';
import { isWrapper, Roles } from './roles.js';
import { entityOf, type PartEvent, type Splitter } from './splitter.js';
import { decoderFor } from './transfer-encoding.js';
import { absenceOf, withholdingOf } from './withheld.js';

const NAMES_FILE = /;\s{0,80}(file)?name[*\d]{0,4}=/i;

export interface OpenPart {
  entry: Entry;
  body: PartBody;
  /** Whether it is plain text without a name, in which people paste files and mails. */
  isProse: boolean;
  /** Whether other readers may see parts in it. */
  isDoubtful: boolean;
}

/** Makes the entry of each part that the splitter of one mail reports. */
export class PartEntries {
  readonly #source: Source;
  readonly #splitter: Splitter;
  readonly #context: Context;
  readonly #message: Envelope | undefined;
  readonly #roles: Roles;
  #lastType = '';

  /** @param message `undefined` for a bare multipart */
  constructor(source: Source, splitter: Splitter, context: Context, message: Envelope | undefined) {
    this.#source = source;
    this.#splitter = splitter;
    this.#context = context;
    this.#message = message;
    this.#roles = new Roles((message ?? context.part?.message) !== undefined);
  }

  /** It waits only if charsets have to be loaded or judged. */
  open(part: PartEvent): OpenPart | Promise<OpenPart> {
    const { filenameEncoding } = this.#context;
    const message = this.#message ?? this.#context.part?.message;
    const labels = describePart(part.fields, filenameEncoding, message);
    return labels instanceof Promise ? labels.then((read) => this.#build(part, read)) : this.#build(part, labels);
  }

  #build(part: PartEvent, labels: PartLabels): OpenPart {
    const { reading, around } = part;
    const contentType = reading.boundary === undefined ? labels.contentType : encodedMultipartType(part);
    const untyped = labels.filename ? undefined : 'text/plain';
    const impliedType = around?.type === 'multipart/digest' ? 'message/rfc822' : untyped;
    const type = (contentType?.includes('/') ? contentType : impliedType) ?? '';
    const absence = absenceOf(part);
    const role = absence ? 'attachment' : this.#roles.of(type, labels, part);
    const isProse = !labels.filename && type === 'text/plain';
    const isDoubtful = (reading.isDoubtful || around?.isDoubtful === true) && !holdsPartsAnyway(type, part);
    // Exchange turns PGP/MIME into a `mixed` with the same two parts.
    const isAfterProtocol = around?.type === 'multipart/encrypted' || this.#lastType === 'application/pgp-encrypted';
    const isPgpPayload = isAfterProtocol && type === 'application/octet-stream';
    this.#lastType = type;

    const decoder = decoderFor(reading.encoding);
    const references = this.#roles.readerOf(type, role, part);
    const fault = (): ExpandError | undefined => this.#faultOf(part, decoder, role === 'body');
    const rules = { mail: this.#source.inMemory, decoder, isSearched: isProse || isDoubtful, references, fault };
    const body = new PartBody(this.#splitter.segments, rules, this.#context);
    const withheld = absence ?? withholdingOf(part, body.opening, role === 'body' || isPgpPayload);
    const isSealedMail = withheld?.code === 'ENCRYPTED' && (role === 'body' || isPgpPayload);
    // Each member is named, since a spread here took a twentieth of the time of a small mail.
    const entry: Entry = {
      content: body.content,
      headers: labels.headers,
      message: labels.message,
      filename: labels.filename,
      originalName: labels.originalName,
      charset: labels.charset,
      disposition: labels.disposition,
      contentId: labels.contentId,
      modified: labels.modified,
      contentType,
      impliedType,
      // A bare multipart is its own container, and counts once.
      nesting: Math.max(0, part.level - (this.#message ? 0 : 1)),
      error: body.error ?? withheld,
      role,
      mail: {
        entity: {
          ...entityOf(part.fields, around),
          location: labels.headers?.get('content-location'),
          base: labels.headers?.get('content-base'),
        },
        isWrapper: isSealedMail || isWrapper(type, labels),
      },
    };
    return { entry, body, isProse: isProse && !withheld, isDoubtful: isDoubtful && !withheld };
  }

  #faultOf(part: PartEvent, { problem, rest, hasFooter }: TransferDecoder, isBody: boolean): ExpandError | undefined {
    const { stop } = this.#splitter.segments;
    const isEnded = stop !== undefined || rest !== undefined;
    const cut = isEnded ? undefined : (this.#source.error ?? this.#splitter.cut);
    if (cut) return cut;
    if (part.lacksDelimiter && stop?.level !== part.level)
      return damaged('the boundary of this multipart never occurs');
    if (problem) return isEnded ? damaged(`the part holds ${problem}`) : truncated(`the mail, which holds ${problem},`);
    // Other readers ignore the encoding of a multipart, and would look for its parts there.
    if (hasFooter && part.reading.boundary !== undefined)
      return damaged('this multipart is labelled as base64, and goes on in plain text');
    // Lists add a second label to bodies, whose text is all there in either reading.
    if (!part.reading.isDisputed || (isBody && !NAMES_FILE.test(part.fields.text))) return undefined;
    return damaged('the headers of the part state two encodings or lack their end, so readers differ on its bytes');
  }
}

/** A forwarded mail or an encoded multipart is opened, so the parts in it are no sign of a second reading. */
function holdsPartsAnyway(type: string, { fields }: PartEvent): boolean {
  const isMail = /^message\/(rfc822|global|news)$/.test(type) && fields.contentType.get('boundary') === undefined;
  return isMail || type.startsWith('multipart/');
}

/** With its parameters, since the plugin that opens it needs the boundary. */
function encodedMultipartType({ fields, lacksDelimiter }: PartEvent): string | undefined {
  return lacksDelimiter ? undefined : fields.first('content-type');
}
