import { declared } from './declared.js';
import { filename } from './filename.js';
import { magic } from './magic.js';
import type { BuiltInGuesser } from './sample.js';
import { text } from './text.js';

/** `MMagic` and `FileName` are what Perl's MIME::Expander calls them. */
export const BUILT_IN_GUESSERS = {
  magic,
  declared,
  filename,
  text,
  MMagic: magic,
  FileName: filename,
} satisfies Record<string, BuiltInGuesser>;

export type GuesserName = 'magic' | 'declared' | 'filename' | 'text' | 'MMagic' | 'FileName';
