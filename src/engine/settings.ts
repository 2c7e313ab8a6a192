import type { SignatureOptions } from '../formats/entry.js';
import type { GuesserName } from '../guessers/index.js';
import type { Guesser } from '../guessers/sample.js';
import type { TypeKnowledge } from '../guessers/type-knowledge.js';
import type { Limits } from '../io/limits.js';
import type { Expectation, Keys, Passwords } from './options.js';

/** An expander's options, checked and complete. A walk keeps those that it started with. */
export interface Settings {
  readonly expects: readonly Expectation[];
  readonly depth: number | undefined;
  readonly guessers: readonly (Guesser | GuesserName)[];
  readonly knowledge: TypeKnowledge;
  readonly passwords: Passwords | undefined;
  readonly keys: Keys | undefined;
  readonly containers: boolean | readonly Expectation[];
  /** Whether `expects` or `containers` holds a function. */
  readonly asksUser: boolean;
  readonly documents: boolean;
  readonly eml: boolean;
  readonly filenameEncoding: string | undefined;
  readonly signatures: SignatureOptions | undefined;
  readonly strict: boolean;
  readonly limits: Limits;
}
