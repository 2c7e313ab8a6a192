import { isPlainText } from '../codecs/text/plain-text.js';
import { KIB } from '../io/limits.js';
import type { Clues } from '../plugins/contract.js';
import type { TypeKnowledge } from './type-knowledge.js';

/** How much of a part the guessers see. */
export const SAMPLE_BYTES = 64 * KIB;

/** What a part is labelled with. */
export interface TypeHints {
  filename?: string;
  contentType?: string;
}

/**
 * Names a type from the first 64 KiB of a part and its labels. A falsy answer, or `application/octet-stream`, passes
 * to the next guesser. `info` also has any further keys that the caller gave.
 */
export type Guesser = (contents: Uint8Array, info: TypeHints) => string | undefined | Promise<string | undefined>;

export type BuiltInGuesser = (sample: Sample) => string | undefined | Promise<string | undefined>;

/** What the built-in guessers share, so that each fact is worked out once. */
export class Sample implements Clues {
  readonly contents: Buffer;
  readonly knowledge: TypeKnowledge;
  readonly filename: string | undefined;
  readonly contentType: string | undefined;
  readonly declaredType: string | undefined;
  readonly namedType: string | undefined;
  readonly isText: boolean;
  readonly isLabelled = false;
  readonly isExpected = false;
  readonly origin: Clues['origin'];
  /** Whether the content is withheld, as when it is encrypted, so that labels are all there is. */
  readonly isWithheld: boolean;

  constructor(
    contents: Buffer,
    { filename, contentType }: TypeHints,
    origin: Clues['origin'],
    knowledge: TypeKnowledge,
    isWithheld: boolean,
  ) {
    this.contents = contents;
    this.knowledge = knowledge;
    this.filename = filename;
    this.contentType = contentType;
    this.origin = origin;
    this.isWithheld = isWithheld;
    this.isText = isPlainText(contents);
    this.declaredType = knowledge.specific(contentType);
    this.namedType = knowledge.named(filename);
  }
}
