import sax, { type Parser } from 'sax';
import { ByteReader, type Chunks } from '../../io/byte-reader.js';
import { hasAt, isPadding } from '../../io/bytes.js';
import { damaged, ExpandError, truncated, unsupported } from '../../io/expand-error.js';
import { KIB, MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { charsetsFor } from '../text/charsets.js';
import { declaredXmlCharset } from '../text/own-charset.js';

/** The parser gets pieces of one size, so that the events do not depend on how the input was chunked. */
const PIECE_BYTES = 32 * KIB;
const MAX_DEPTH = 256;
/** The parser holds the name of every open element. */
const LONGEST_NAME = 4 * KIB;
/** The parser holds a tag or a declaration until it ends. */
const MAX_MARKUP_BYTES = MIB;
/** In units of work: for starting a parser, for each byte, for each tag, attribute and entity, and for a lone event. */
const PRICE = { document: 20, byte: 0.04, token: 1.4, promise: 0.7 };
const TOKEN_STARTS = Buffer.from('<=&');

/** `name` has no prefix, and the root's `depth` is 1. Attributes go by their names as written. Long text comes in pieces. */
export type XmlEvent =
  | { kind: 'open'; name: string; depth: number; attributes: Record<string, string> }
  | { kind: 'close'; name: string; depth: number }
  | { kind: 'text'; text: string };

/**
 * Streams a document's elements and text. No declared entity is expanded and nothing is fetched. The first error is
 * thrown after the events before it: `TRUNCATED` if the root is never closed, else `DAMAGED` or `UNSUPPORTED`.
 *
 * @param what names the document in messages, as in `'the invoice'`
 */
export async function* readXml(chunks: Chunks, what: string, work?: Work): AsyncGenerator<XmlEvent, void> {
  for await (const events of readXmlInBatches(chunks, what, work)) {
    work?.spend(events.length * PRICE.promise, 'parsing XML');
    for (const event of events) yield event;
  }
}

/** The same events, those of one piece of the input at a time, which saves a promise for each. */
export async function* readXmlInBatches(chunks: Chunks, what: string, work?: Work): AsyncGenerator<XmlEvent[], void> {
  const reader = new ByteReader(chunks);
  try {
    await reader.fill(PIECE_BYTES);
    const charset = charsetOfXml(reader.buffer);
    const decoder = (await charsetsFor(charset)).decoderFor(charset);
    work?.spend(PRICE.document, 'parsing XML');
    const parser = new BoundedParser(what);
    for (let isLast = false; !isLast; ) {
      const piece = await reader.read(PIECE_BYTES);
      isLast = piece.length < PIECE_BYTES;
      work?.spend(priceOf(piece), 'parsing XML');
      yield parser.parse(decoder.write(piece), isLast);
      if (parser.fault) throw parser.fault;
      if (overdue()) await breathe();
    }
  } finally {
    await reader.close();
  }
}

function priceOf(piece: Buffer): number {
  let tokens = 0;
  for (const start of TOKEN_STARTS)
    for (let at = piece.indexOf(start); at >= 0; at = piece.indexOf(start, at + 1)) tokens++;
  return piece.length * PRICE.byte + tokens * PRICE.token;
}

/** What the start of a document shows or declares (XML 1.0, appendix F). */
function charsetOfXml(head: Buffer): string {
  if (hasAt(head, 0, '\xff\xfe') || hasAt(head, 0, '<\0')) return 'utf-16le';
  if (hasAt(head, 0, '\xfe\xff') || hasAt(head, 0, '\0<')) return 'utf-16be';
  return declaredXmlCharset(head) ?? 'utf-8';
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

class BoundedParser {
  fault: ExpandError | undefined;
  readonly #parser: Parser = sax.parser(true, { strictEntities: true, position: false });
  readonly #what: string;
  #events: XmlEvent[] = [];
  #depth = 0;
  #hasRoot = false;
  #declaresEntities = false;
  #markupBytes = 0;

  constructor(what: string) {
    const parser = this.#parser;
    this.#what = what;
    // Its own cap, which is global, would refuse a long comment or attribute. Ours is in `parse`.
    parser.bufferCheckPosition = Number.POSITIVE_INFINITY;
    parser.ontext = parser.oncdata = (text) => this.#events.push({ kind: 'text', text });
    parser.onclosetag = (name) => this.#events.push({ kind: 'close', name: localName(name), depth: this.#depth-- });
    parser.onopentag = (tag) => {
      if (++this.#depth > MAX_DEPTH) throw unsupported(`XML nested more than ${MAX_DEPTH} deep, as in ${what},`);
      if (tag.name.length > LONGEST_NAME) throw unsupported(`an XML name of over 4 KiB, as in ${what},`);
      this.#hasRoot = true;
      this.#events.push({ kind: 'open', name: localName(tag.name), depth: this.#depth, attributes: tag.attributes });
      // The parser keeps every open tag.
      tag.attributes = {};
    };
    parser.ondoctype = (text) => {
      this.#declaresEntities = /<!ENTITY|SYSTEM|PUBLIC/.test(text);
    };
    parser.onerror = ({ message }) => {
      if (this.#declaresEntities && message.includes('entity'))
        throw unsupported(`XML with entities of its own, as in ${what},`);
      throw damaged(`${what} is not well-formed XML (${message.slice(0, 80).replace(/\.$/, '')})`);
    };
  }

  parse(text: string, isLast: boolean): XmlEvent[] {
    const parser = this.#parser;
    this.#events = [];
    try {
      parser.write(isLast ? text.slice(0, unpaddedLength(text)) : text).flush();
      this.#markupBytes = this.#events.length > 0 || parser.comment ? 0 : this.#markupBytes + PIECE_BYTES;
      parser.comment = '';
      if (this.#markupBytes > MAX_MARKUP_BYTES) throw unsupported(`an XML tag of over 1 MiB, as in ${this.#what},`);
      if (isLast && (this.#depth > 0 || !this.#hasRoot)) throw truncated(this.#what);
      if (isLast) parser.close();
    } catch (error) {
      if (!(error instanceof ExpandError)) throw error;
      this.fault = error;
    }
    return this.#events;
  }
}

function unpaddedLength(text: string): number {
  let end = text.length;
  while (isPadding(text.charCodeAt(end - 1))) end--;
  return end;
}
