import { withoutBrackets } from '../../formats/headers/envelope.js';
import { type BlockRules, LINE_BYTES } from '../../formats/headers/header-block.js';
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { ParameterizedValue } from '../../formats/headers/parameters.js';
import type { Entity, Multipart as TreeNode } from '../../formats/mail/structure.js';
import { EMPTY } from '../../io/bytes.js';
import { type ExpandError, truncated } from '../../io/expand-error.js';
import { enforce, KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import { Delimiters } from './delimiters.js';
import type { HeaderReader } from './read-headers.js';
import { type Reading, readingOf } from './reading.js';
import { JUDGED_BYTES } from './transfer-encoding.js';

/** Text before the first delimiter is a preamble up to this size; more of it is content. */
const PREAMBLE_BYTES = 64 * KIB;
const USED_BOUNDARY = /(?:^|[\r\n])--([!-~][ -~]{0,200})\r?[\r\n]content-[a-z-]{1,30}:/i;

export interface Multipart extends TreeNode {
  readonly around: Multipart | undefined;
  /** Whether other readers may cut it, or a multipart around it, at other places. */
  isDoubtful: boolean;
  /** How many parts of the mail that are no multiparts came before it. */
  readonly firstPart: number;
  /** How many of its own parts have begun. */
  children: number;
  isClosed: boolean;
}

/** An entity that is no multipart, or one that cannot be cut here: it is encoded, or its first delimiter has not come. */
export interface PartEvent {
  kind: 'part';
  fields: HeaderFields;
  reading: Reading;
  around: Multipart | undefined;
  /** How many multiparts are around it. */
  level: number;
  /** How many parts of the mail came before it. */
  index: number;
  /** It is a multipart that still waits for its first delimiter. */
  lacksDelimiter: boolean;
}

/** After a part or an epilogue, its bytes must be taken from `Splitter.segments` before the next event is asked for. */
export type SplitEvent =
  | PartEvent
  | { kind: 'preamble'; bytes: Buffer; isDoubtful: boolean }
  | { kind: 'closing'; level: number }
  | { kind: 'epilogue'; isDoubtful: boolean; isUnderDelimiter: boolean }
  | { kind: 'end' };

const END: SplitEvent = { kind: 'end' };
const NO_PREAMBLE: SplitEvent = { kind: 'preamble', bytes: EMPTY, isDoubtful: false };

/** The boundary that some text evidently uses, whatever was declared. */
export function usedBoundary(text: string): string | undefined {
  return USED_BOUNDARY.exec(text)?.[1].trimEnd();
}

export function entityOf(fields: HeaderFields, parent: Multipart | undefined): Entity {
  const index = parent ? Math.max(0, parent.children - 1) : 0;
  return { parent, index, location: fields.first('content-location'), base: fields.first('content-base') };
}

/** Reports the structure of a mail in the order of its bytes. It waits only where the input has run short. */
export class Splitter {
  readonly segments: Delimiters;
  readonly #input: HeaderReader;
  readonly #context: Context;
  readonly #partRules: BlockRules;
  /** How much of `maxNesting` is used outside the outermost multipart. */
  readonly #nesting: number;
  /** From the outermost in. */
  readonly #open: Multipart[] = [];
  /** The header block whose body the input is at. */
  #fields: HeaderFields | undefined;
  /** The multipart whose closing was the last event. */
  #closed: Multipart | undefined;
  #parts = 0;
  #cut: ExpandError | undefined;

  /** Endless blanks after a boundary make a delimiter for some readers, so no header block may swallow that line. */
  readonly #isDelimiter = (line: string): boolean => this.segments.match(line.slice(0, LINE_BYTES)) !== undefined;

  constructor(input: HeaderReader, top: HeaderFields, context: Context, nesting: number) {
    this.segments = new Delimiters(input.reader, input.newline);
    this.#input = input;
    this.#fields = top;
    this.#context = context;
    this.#nesting = nesting;
    this.#partRules = { resumesAt: /^content-/, isDelimiter: this.#isDelimiter };
  }

  /** The fault, if the input has ended inside a multipart. */
  get cut(): ExpandError | undefined {
    if (this.segments.stop || this.#open.length === 0 || this.#open[0].isClosed) return undefined;
    this.#cut ??= truncated('the multipart, which lacks its closing delimiter,');
    return this.#cut;
  }

  next(): SplitEvent | Promise<SplitEvent> {
    const { stop } = this.segments;
    if (this.#fields) return this.#entity(this.#fields);
    if (this.#closed) return this.#epilogue(this.#closed, false);
    if (!stop) return END;
    const multipart = this.#open[stop.level];
    if (stop.closes) return this.#close(multipart, stop.level);
    if (multipart.isClosed) return this.#epilogue(multipart, true);
    this.#leave(stop.level + 1);
    const fields = this.#input.take(this.#partRules);
    if (fields) return this.#child(multipart, fields);
    return this.#input.read(this.#partRules).then((read) => this.#child(multipart, read));
  }

  #child(multipart: Multipart, fields: HeaderFields): SplitEvent | Promise<SplitEvent> {
    // Two delimiters in a row enclose nothing, not even an empty part.
    if (fields.text.length === 0 && this.#isAtDelimiterOrEnd()) {
      this.segments.begin();
      this.segments.take();
      return NO_PREAMBLE;
    }
    multipart.children++;
    return this.#entity(fields);
  }

  #isAtDelimiterOrEnd(): boolean {
    const { reader, newline } = this.#input;
    const [line] = reader.buffer.toString('latin1', 0, LINE_BYTES + 1).split(String.fromCharCode(newline), 1);
    return reader.buffer.length === 0 || (line.startsWith('--') && this.segments.match(line) !== undefined);
  }

  #entity(fields: HeaderFields): SplitEvent | Promise<SplitEvent> {
    const { reader } = this.#input;
    const needed = JUDGED_BYTES + LINE_BYTES * 2;
    if (reader.buffer.length < needed && !reader.ended) return reader.fill(needed).then(() => this.#entity(fields));
    this.#fields = undefined;
    const reading = readingOf(fields, reader.buffer, this.#isDelimiter);
    const level = this.#open.length;
    if (reading.boundary === undefined) return this.#part(fields, reading, level);
    enforce(this.#context.limits, 'maxNesting', this.#nesting + level + 1, 'the nesting of multiparts');
    const around = this.#open.at(-1);
    const isDoubtful = reading.isDoubtful || around?.isDoubtful === true;
    this.#open.push({
      ...entityOf(fields, around),
      type: reading.type,
      contentId: withoutBrackets(fields.first('content-id')),
      start: withoutBrackets(fields.contentType.get('start')?.bytes),
      isAttachment: new ParameterizedValue(fields.first('content-disposition') ?? '').value === 'attachment',
      around,
      isDoubtful,
      firstPart: this.#parts,
      children: 0,
      isClosed: false,
    });
    this.segments.enter(reading.boundary);
    return this.#preamble(fields, reading, level, reader.ended);
  }

  /** Moves past the first delimiter of the multipart at `level`. If that does not come, the multipart is one part. */
  #preamble(fields: HeaderFields, reading: Reading, level: number, isFull: boolean): SplitEvent | Promise<SplitEvent> {
    const { segments } = this;
    const { reader } = this.#input;
    segments.begin();
    let found = segments.find();
    if (!found.delimiter && !isFull)
      return reader.fill(PREAMBLE_BYTES + LINE_BYTES * 2).then(() => this.#preamble(fields, reading, level, true));
    if (found.delimiter?.level !== level || found.delimiter.closes || found.start > PREAMBLE_BYTES) {
      // Gateways rewrite the header and leave the body as it was.
      const mayGuess = !reading.boundary || reading.encoding !== 'quoted-printable';
      const used = mayGuess && usedBoundary(reader.buffer.toString('latin1', 0, Math.min(found.start, PREAMBLE_BYTES)));
      if (used) {
        segments.leave(level);
        segments.enter(used);
        this.#open[level].isDoubtful = true;
        found = segments.find();
      }
      if (!used || !found.delimiter || found.start > PREAMBLE_BYTES) return this.#part(fields, reading, level);
    }
    return { kind: 'preamble', bytes: segments.take(found), isDoubtful: this.#open[level].isDoubtful };
  }

  #part(fields: HeaderFields, reading: Reading, level: number): PartEvent {
    // RFC 2045 forbids encoding a multipart. One that is encoded anyway is opened as a container of its own.
    const lacksDelimiter = reading.boundary !== undefined && reading.encoding === undefined;
    if (!lacksDelimiter) this.#leave(level);
    this.segments.begin(reading.isBinary && !fields.text.includes('\r'));
    const around = level > 0 ? this.#open[level - 1] : undefined;
    return { kind: 'part', fields, reading, around, level, index: this.#parts++, lacksDelimiter };
  }

  /** The boundary stays in force, to show parts in the epilogue, unless an outer multipart shares it. */
  #close(multipart: Multipart, level: number): SplitEvent {
    multipart.isClosed = true;
    this.#closed = multipart;
    this.#leave(this.segments.isShared(level) ? level : level + 1);
    return { kind: 'closing', level };
  }

  #epilogue({ isDoubtful }: Multipart, isUnderDelimiter: boolean): SplitEvent {
    this.#closed = undefined;
    this.segments.begin();
    return { kind: 'epilogue', isDoubtful, isUnderDelimiter };
  }

  #leave(level: number): void {
    if (this.#open.length <= level) return;
    this.#open.length = level;
    this.segments.leave(level);
  }
}
