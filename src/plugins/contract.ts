import type { KeyObject } from '#platform/crypto';
import type { ExpandError } from '../io/expand-error.js';
import type { Limits } from '../io/limits.js';
import type { RandomAccess } from '../io/random-access.js';
import type { Source } from '../io/source.js';

/** The header fields of a mail or of one of its parts. Names match in any letter case; values are unfolded and decoded. */
export interface PartHeaders extends Iterable<[name: string, value: string]> {
  /** The first field of that name. */
  get(name: string): string | undefined;
  getAll(name: string): string[];
  /** The block as it was stored. */
  readonly raw: Buffer;
}

export interface Address {
  name: string;
  address: string;
}

export interface Envelope {
  subject?: string;
  from?: Address;
  to: Address[];
  cc: Address[];
  bcc?: Address[];
  replyTo?: Address[];
  date?: Date;
  /** With its angle brackets. */
  messageId?: string;
  inReplyTo?: string;
  /** The ids of earlier mails in the thread, each with its angle brackets. */
  references?: string[];
  headers: PartHeaders;
}

/** What a part is for. */
export type Role = 'body' | 'inline' | 'attachment' | 'signature' | 'report' | 'sidecar';

/** A private key: PEM or armored OpenPGP, as text or bytes, or a `KeyObject`. */
export type PrivateKey = string | Uint8Array | KeyObject;

/** What is known of a leaf, or of a container above it. */
export interface PartInfo {
  /** Positions from the top, as in `'2.1.3'`; the input itself is `'0'`. Unique, and stable for the same options. */
  id: string;
  /** One safe file name, never empty; made from position and type if none was given. */
  filename: string;
  /** Decoded, as stored (`'docs/a.txt'`, `'../x'`): untrusted. */
  originalName: string | undefined;
  /** A safe relative path below the input, as in `'bundle.zip/docs/a.txt'`. */
  path: string;
  /** Best knowledge, in the registry's spelling. */
  type: string;
  /** What the sender claimed, in lower case and without parameters. */
  declaredType: string | undefined;
  charset: string | undefined;
  disposition: string | undefined;
  /** Without its angle brackets, as a `cid:` URL has it. */
  contentId: string | undefined;
  modified: Date | undefined;
  headers: PartHeaders;
  /** The nearest mail around it. */
  message: Envelope | undefined;
  /** Its own envelope, if it is a mail itself, opened or not. */
  envelope: Envelope | undefined;
  role: Role;
  /** Whether it is handed over whole and the files inside it follow, as `containers` and `documents` ask. */
  isOpened: boolean;
  parent: PartInfo | undefined;
  /** How many containers are above it. */
  depth: number;
  error: ExpandError | undefined;
}

/** One thing that a container holds. */
export interface Entry {
  /** Valid until the next entry is asked for; may go unread. To flag a fault in mid-stream, throw an `ExpandError`. */
  content: Uint8Array | AsyncIterable<Uint8Array>;
  /** As stored; the engine makes it safe. */
  filename?: string;
  /** @internal The name as stored, where `filename` had to differ from it. */
  originalName?: string;
  /** @internal Though it takes its container's place, it does not take its name. */
  keepsName?: boolean;
  /** What the sender claimed. */
  contentType?: string;
  /** What the format takes the entry for when the sender claims nothing. */
  impliedType?: string;
  modified?: Date;
  error?: ExpandError;
  headers?: PartHeaders;
  message?: Envelope;
  charset?: string;
  disposition?: string;
  contentId?: string;
  /** Levels inside the container that enclose the entry, such as multiparts. They count toward `maxNesting`. */
  nesting?: number;
  /** @default 'attachment', or the container's role if it takes the container's place */
  role?: Role;
  /** @internal It holds the rest of the mail around it, as signed data and `winmail.dat` do. */
  isWrapper?: boolean;
  /** @internal It is the plaintext of one encrypted envelope. */
  isDecrypted?: boolean;
  /**
   * @internal For a mail of the type `impliedType` that its store can read directly. `content` is then read only if the
   * mail is handed over whole.
   */
  stored?: { envelope: Envelope; expand(context: ExpandContext): AsyncIterable<Entry> };
}

export interface ExpandContext {
  /** The container. */
  part: PartInfo;
  /** Aborts when the walk ends early, for whatever reason. */
  signal: AbortSignal;
  limits: Limits;
  filenameEncoding?: string;
  /** Call it only on meeting something locked: it may ask a person. */
  passwords(): Promise<string[]>;
  /** Call it only on meeting something encrypted to a key: it may ask a person. */
  keys?(): Promise<PrivateKey[]>;
  /** The container's declared type, with its parameters. */
  contentType?: string;
  /** How much of `maxNesting` is used, this container included. */
  nesting?: number;
  /** Charges the limits for work that yields nothing, such as folders and links. Throws `LIMIT`. */
  count?(work: { entries?: number; bytes?: number }): void;
  /** A source that is held to the walk's limits, and closed with the container. */
  sourceOf?(chunks: AsyncIterable<Uint8Array>): Source;
  /** @internal The walk's one instance of a class. It is made when first asked for, and closed with the walk. */
  forWalk?<T extends { close(): Promise<void> }>(kind: new () => T): T;
}

/** What `recognize` may weigh beside the bytes. */
export interface Clues {
  /** Whether the content is plainly text. */
  isText: boolean;
  /** True when a label names one of the plugin's types, so that a faint signature will do. */
  isLabelled?: boolean;
  /** @deprecated The older name of `isLabelled`; it has nothing to do with the `expects` option. */
  isExpected: boolean;
  /** @internal Whether it is the text of a mail. */
  isBody?: boolean;
  /** @internal Whether it is the input, or takes the input's place. */
  isInput?: boolean;
  /** @internal Whether its container has flagged it `ENCRYPTED`. */
  isLocked?: boolean;
  filename?: string;
  /** The declared type, with its parameters. */
  contentType?: string;
  /** The declared type and the type of the file name, in the registry's spelling, unless they are generic. */
  declaredType?: string;
  namedType?: string;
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
  /** @internal The type, if the format shows further in. Only content with no label and no signature is asked about. */
  recognizeAfterPrefix?(contents: Buffer): string | undefined;
  /** @internal Whether the label of some text stands against the type that its opening shows. */
  keepsLabel?(shown: string, clues: Clues): boolean;
  /** @internal Whether a key or password could open these bytes, which their container has flagged `ENCRYPTED`. */
  unlocks?(contents: Buffer): boolean;
  /** @internal Whether content of one of its `types` is a container, where some is not. */
  opens?(contents: Buffer): boolean;
  /** @internal */
  volumes?: VolumeRules;
  /** A closer look, which may seek: this zip is a docx. `application/octet-stream` says that the label was wrong. */
  identify?(source: Source, labels?: { filename?: string }): Promise<string | undefined>;
  /** Makes it a format of mail: the headers and the envelope (`message`) of one, without opening it. */
  describe?(source: Source, context?: ExpandContext): Promise<Pick<Entry, 'headers' | 'message'>>;
  expand(source: Source, context?: ExpandContext): AsyncIterable<Entry>;
}
