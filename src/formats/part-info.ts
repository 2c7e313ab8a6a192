import type { ExpandError } from '../io/expand-error.js';
import type { Envelope, PartHeaders } from './envelope.js';

/** What a part is for. */
export type Role = 'body' | 'inline' | 'attachment' | 'signature' | 'report' | 'sidecar';

/** What a signature showed, under the option `signatures`. */
export interface Signature {
  /** `trusted`: intact, and with a valid path to a trusted certificate. `untrusted`: intact, and no more. */
  status: 'trusted' | 'untrusted' | 'broken' | 'unchecked';
  /** Why it is not trusted, in a sentence. */
  problem?: string;
  /** The certificate's word. */
  signer?: { name?: string; address?: string };
  /** The signer's, as PEM. */
  certificate?: string;
  /** The signer's word. */
  signedAt?: Date;
}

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
  /** Its size as its container states it: untrusted. */
  statedSize?: number;
  headers: PartHeaders;
  /** The nearest mail around it. */
  message: Envelope | undefined;
  /** Its own envelope, if it is a mail itself, opened or not. */
  envelope: Envelope | undefined;
  role: Role;
  /** Those that cover it, innermost first. Empty without the option `signatures`. */
  signatures: Signature[];
  /** Whether it is handed over whole and the files inside it follow, as `containers` and `documents` ask. */
  isOpened: boolean;
  parent: PartInfo | undefined;
  /** How many containers are above it. */
  depth: number;
  error: ExpandError | undefined;
}
