import { printable } from './printable.js';

const CODES = ['ENCRYPTED', 'UNSUPPORTED', 'DAMAGED', 'TRUNCATED', 'LIMIT'] as const;

export type ExpandErrorCode = (typeof CODES)[number];

/**
 * The kinds of flag that callers treat differently.
 * - `ambiguous`: other programs may read other files here.
 * - `unclosed`: a multipart lacks its closing delimiter, and nothing else shows a cut.
 * - `absent`: the content is not in the input: detached, partial, linked, or in a missing volume.
 * - `needs-package`: an optional peer is not installed, or this runtime cannot do it.
 * - `signature`: a signature is broken or cannot be checked.
 */
export type ExpandErrorReason = 'ambiguous' | 'unclosed' | 'absent' | 'needs-package' | 'signature';

/** Why a part could not be opened or verified, or which limit ended a walk. */
export class ExpandError extends Error {
  override readonly name = 'ExpandError';
  readonly code: ExpandErrorCode;
  /** The path of the part that it concerns. The engine fills it in. */
  readonly path: string;
  readonly reason: ExpandErrorReason | undefined;

  constructor(
    code: ExpandErrorCode,
    message: string,
    options: { path?: string; cause?: unknown; reason?: ExpandErrorReason } = {},
  ) {
    if (!CODES.includes(code)) throw new TypeError(`code must be one of ${CODES.join(', ')}`);
    super(printable(String(message)), options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.path = options.path ?? '';
    this.reason = options.reason;
  }

  toJSON(): { code: ExpandErrorCode; message: string; path: string; reason?: ExpandErrorReason } {
    const { code, message, path, reason } = this;
    return reason ? { code, message, path, reason } : { code, message, path };
  }
}

/** Whether an error is about content, so that it flags a part and does not end the walk. */
export function isFault(error: unknown): error is ExpandError {
  return error instanceof ExpandError && error.code !== 'LIMIT';
}

/** For a `catch`: gives the error if it is a fault, and throws anything else on. */
export function faultOf(error: unknown): ExpandError {
  if (isFault(error)) return error;
  throw error;
}

/** `undefined` if the work ends in a fault, for a caller that leaves reporting it to another reader. */
export function unlessFault<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => void faultOf(error));
}

export function damaged(problem: string, cause?: unknown): ExpandError {
  return new ExpandError('DAMAGED', `${problem}; ask the sender for a sound copy`, { cause });
}

export function ambiguous(problem: string): ExpandError {
  return new ExpandError('DAMAGED', `${problem}; ask the sender for a sound copy`, { reason: 'ambiguous' });
}

export function absent(message: string): ExpandError {
  return new ExpandError('UNSUPPORTED', message, { reason: 'absent' });
}

export function needsPackage(message: string, cause?: unknown): ExpandError {
  return new ExpandError('UNSUPPORTED', message, { reason: 'needs-package', cause });
}

export function truncated(what: string): ExpandError {
  return new ExpandError('TRUNCATED', `${what} ends too early; ask the sender for a complete copy`);
}

export function unsupported(what: string): ExpandError {
  return new ExpandError('UNSUPPORTED', `${what} is not supported; open it with another tool, or add a plugin`);
}

export function locked(what: string): ExpandError {
  return new ExpandError('ENCRYPTED', `${what} is encrypted and no password fits; give one in the passwords option`);
}

export function splitVolume(format: string): ExpandError {
  return absent(`this is one volume of a split ${format} archive; join all the volumes first`);
}

export function missingVolume(name: string): ExpandError {
  return absent(`this is one volume of a split archive, and ${name} is missing; ask the sender for it`);
}
