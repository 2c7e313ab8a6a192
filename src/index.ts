export type {
  Expectation,
  ExtractInfo,
  GuesserOption,
  Info,
  Keys,
  Options,
  PackInfo,
  Passwords,
} from './engine/options.js';
export type { Part, StreamedPart } from './engine/part.js';
export type { Extracted } from './expander/extract.js';
export { MimeExpander } from './expander/mime-expander.js';
export type { SignatureOptions } from './formats/entry.js';
export type { MailFlag, MailKind } from './formats/envelope.js';
export type { Bounce } from './formats/mail/bounce.js';
export type { Signature } from './formats/part-info.js';
export type { GuesserName } from './guessers/index.js';
export type { Guesser, TypeHints } from './guessers/sample.js';
export { ExpandError, type ExpandErrorCode, type ExpandErrorReason } from './io/expand-error.js';
export type { Limits } from './io/limits.js';
export type { RandomAccess } from './io/random-access.js';
export { type Input, type PartLike, Source } from './io/source.js';
export type { Mail } from './mail/mail.js';
export type {
  Address,
  Clues,
  Entry,
  Envelope,
  ExpandContext,
  ExpanderPlugin,
  PartHeaders,
  PartInfo,
  PrivateKey,
  Role,
} from './plugins/contract.js';
export * from './plugins/index.js';
export * from './registry/index.js';
