export type { Extracted } from './expander/extract.js';
export type { Mail } from './expander/mail/mail.js';
export { MimeExpander } from './expander/mime-expander.js';
export type { Expectation, ExtractInfo, GuesserOption, Info, Keys, Options, Passwords } from './expander/options.js';
export type { Part, StreamedPart } from './expander/part.js';
export type { Guesser } from './guessers/sample.js';
export { ExpandError, type ExpandErrorCode } from './io/expand-error.js';
export type { Limits } from './io/limits.js';
export type { RandomAccess } from './io/random-access.js';
export { type Input, Source } from './io/source.js';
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
