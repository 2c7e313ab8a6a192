// What a reader of any format is told, and what it gives.
import type { KeyObject } from '#platform/crypto';
import type { ExpandError } from '../io/expand-error.js';
import type { Limits } from '../io/limits.js';
import type { Source } from '../io/source.js';
import type { Work } from '../io/work.js';
import type { Envelope, PartHeaders } from './envelope.js';
import type { Entity } from './mail/structure.js';
import type { PartInfo, Role, Signature } from './part-info.js';

/** One thing that a container holds. */
export interface Entry {
  /** Valid until the next entry is asked for; may go unread. To flag a fault in mid-stream, throw an `ExpandError`. */
  content: Uint8Array | AsyncIterable<Uint8Array>;
  /** As stored; the engine makes it safe. */
  filename?: string;
  /** The name as stored, where `filename` had to differ from it. */
  originalName?: string;
  /** With `replacesContainer`: it keeps `filename`, and does not take its container's name. @default false */
  keepsName?: boolean;
  /** What the sender claimed. */
  contentType?: string;
  /** What the format takes the entry for when the sender claims nothing. */
  impliedType?: string;
  modified?: Date;
  /** The size that the container states for it. */
  statedSize?: number;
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
  /** @internal */
  mail?: MailEntry;
  /** @internal */
  protection?: Protection;
}

/** What a store says of a mail in it. Most keep that in fields which they add to its header. */
export type Marks = (headers: PartHeaders) => Pick<Envelope, 'received' | 'flags' | 'labels'>;

/** A mail that its store reads in place. Its entry's `content` is read only if it is handed over whole. */
export interface StoredMail {
  envelope: Envelope;
  expand(context: ExpandContext): AsyncIterable<Entry>;
  /** The mail as MIME. A fault is thrown after the last byte. */
  toEml?(context: ExpandContext): AsyncIterable<Uint8Array>;
}

/** What the formats of mail add to an entry. */
export interface MailEntry {
  /** For a part of a mail: its place in the tree. */
  entity?: Entity;
  /** It holds the rest of the mail around it, as signed data and `winmail.dat` do. */
  isWrapper?: boolean;
  /** For a mail in a store. */
  marks?: Marks;
  stored?: StoredMail;
}

/** What cryptography adds to an entry. */
export interface Protection {
  /** It is the plaintext of one encrypted envelope. */
  isDecrypted?: boolean;
  /** Those inside its container that cover it, innermost first. The engine adds the outer ones, and flags it. */
  signatures?: readonly Signature[];
}

/** A private key: PEM or armored OpenPGP, as text or bytes, or a `KeyObject`. */
export type PrivateKey = string | Uint8Array | KeyObject;

/** The option `signatures`. */
export interface SignatureOptions {
  /** The certificates that are trusted, as PEM or DER. @default [] */
  trust?: readonly (string | Uint8Array)[];
  /** When the certificates must be valid. @default now */
  at?: Date;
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
  /**
   * @internal True if the walk has no use for the next entry, which is then counted and must not be yielded.
   * @param filename needed wherever the entry could be a volume of a split archive
   */
  skips?(filename?: string): boolean;
  /** @internal The walk's budget of work. */
  work?: Work;
  /** @internal Set if signatures are to be checked. */
  signatures?: SignatureOptions;
  /** @internal What the store or archive around the container says of it, should it be a mail. */
  store?: { readonly folder: string[]; readonly marks: Marks | undefined };
  /** @internal Whether the container holds the rest of the mail around it. */
  isWrapper?: boolean;
  /** @internal Whether every field of each envelope is going to be read. */
  readsEnvelopes?: boolean;
  /** @internal Whether every entry is going to be read to its end. */
  readsAll?: boolean;
}

/** A context with its gaps filled, as when a plugin is used alone. */
export type Context = Required<
  Pick<ExpandContext, 'limits' | 'passwords' | 'keys' | 'nesting' | 'count' | 'sourceOf'>
> &
  Partial<ExpandContext> & { work: Work };
