import type { Entry, ExpandContext } from '../formats/entry.js';
import type { Envelope } from '../formats/envelope.js';
import type { RandomAccess } from '../io/random-access.js';
import type { Source } from '../io/source.js';
import type { Work } from '../io/work.js';

export type { Entry, ExpandContext, PrivateKey } from '../formats/entry.js';
export type { Address, Envelope, PartHeaders } from '../formats/envelope.js';
export type { PartInfo, Role, Signature } from '../formats/part-info.js';

/** What `recognize` may weigh beside the bytes. */
export interface Clues {
  /** Whether the content is plainly text. */
  isText: boolean;
  /** True when a label names one of the plugin's types, so that a faint signature will do. */
  isLabelled?: boolean;
  /** @deprecated The older name of `isLabelled`; it has nothing to do with the `expects` option. */
  isExpected: boolean;
  /** @internal Whether it is a mail's text, is the input or takes its place, or has been flagged `ENCRYPTED`. */
  origin?: { isBody: boolean; isInput: boolean; isLocked: boolean };
  filename?: string;
  /** The declared type, with its parameters. */
  contentType?: string;
  /** The declared type and the type of the file name, in the registry's spelling, unless they are generic. */
  declaredType?: string;
  namedType?: string;
}

/** @internal A mail's body, in plain text or HTML. */
export interface PlainText extends Entry {
  type: string;
  content: Buffer;
  message: Envelope;
}

/** @internal One file of a split archive. */
export interface Volume {
  filename: string;
  access: RandomAccess;
}

/** @internal How a format's split archives are joined. */
export interface VolumeRules {
  /** The file names that a volume may have. Every part is tested, so it must be quick. */
  names: RegExp;
  /** What all the volumes of one set have in common; `undefined` if this file is no volume. */
  setOf(source: Source, filename: string): Promise<string | undefined>;
  /**
   * The archive, which goes by the id and path of the volume `main`; or the name of a volume that is missing; or
   * `undefined` if the files are no split archive after all.
   */
  join(
    volumes: Volume[],
  ): Promise<{ main: Volume; expand(context: ExpandContext): AsyncIterable<Entry> } | { missing: string } | undefined>;
}

/** For a format of mail that is not MIME. */
export interface MailRules {
  /** The mail as MIME. A fault is thrown after the last byte. */
  toEml(source: Source, context: ExpandContext): AsyncIterable<Uint8Array>;
}

/** For a format that a mail may carry in place of its content. */
export interface DecryptionRules {
  /** Whether a key or password could open these bytes, which their container has flagged `ENCRYPTED`. */
  unlocks(contents: Buffer): boolean;
}

/** Opens one level of a format. Recursion, typing, naming and limits are the engine's. */
export interface ExpanderPlugin {
  name: string;
  /** In either spelling; `'multipart/*'` takes a whole family. */
  types: readonly string[];
  /** Its one entry takes the container's place and name, as a gzip's content does. @default false */
  replacesContainer?: boolean;
  /** @deprecated The older name of `replacesContainer`. */
  compressor?: boolean;
  /** With `replacesContainer`: what each extension becomes in its entry's name. @default its own extension is dropped */
  suffixes?: Readonly<Record<string, string>>;
  /**
   * It finds the files embedded in a document, and runs only under the option `documents`. It has no say in a part's
   * type: its `recognize` only tells whether a part of one of its `types` is worth searching. @default false
   */
  isForDocuments?: boolean;
  /** It never writes to bytes that it has yielded, so the engine need not copy them. @default false */
  stableBytes?: boolean;
  /** The type, if the first 64 KiB show this format. Without it, a label that names one of `types` is trusted. */
  recognize?(contents: Buffer, clues: Clues): string | undefined;
  /** Whether content of one of its `types` is a container, by its first 64 KiB. @default it always is */
  opens?(contents: Buffer): boolean;
  /** A closer look, which may seek: this zip is a docx. `application/octet-stream` says that the label was wrong. */
  identify?(source: Source, labels?: { filename?: string }): Promise<string | undefined>;
  /** Makes it a format of mail: the headers and the envelope (`message`) of one, without opening it. */
  describe?(source: Source, context?: ExpandContext): Promise<Pick<Entry, 'headers' | 'message'>>;
  expand(source: Source, context?: ExpandContext): AsyncIterable<Entry>;
  /** @internal */
  mail?: MailRules;
  /** @internal The entries of a mail that is only a text, at less cost than `expand`. Any other mail gives none. */
  plainTexts?(bytes: Buffer, work: Work): PlainText[] | undefined | Promise<PlainText[] | undefined>;
  /** @internal */
  volumes?: VolumeRules;
  /** @internal */
  decryption?: DecryptionRules;
}
