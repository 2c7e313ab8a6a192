import { printable } from './printable.js';

const CODES = ['ENCRYPTED', 'UNSUPPORTED', 'DAMAGED', 'TRUNCATED', 'LIMIT'] as const;

export type ExpandErrorCode = (typeof CODES)[number];

/** Why a part could not be opened or verified, or which limit ended a walk. */
export class ExpandError extends Error {
  override readonly name = 'ExpandError';
  readonly code: ExpandErrorCode;
  /** The path of the part that it concerns. The engine fills it in. */
  readonly path: string;

  constructor(code: ExpandErrorCode, message: string, options: { path?: string; cause?: unknown } = {}) {
    if (!CODES.includes(code)) throw new TypeError(`code must be one of ${CODES.join(', ')}`);
    super(printable(String(message)), options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.path = options.path ?? '';
  }

  toJSON(): { code: ExpandErrorCode; message: string; path: string } {
    return { code: this.code, message: this.message, path: this.path };
  }
}

/** Whether an error is about content, so that it flags a part and does not end the walk. */
export function isFault(error: unknown): error is ExpandError {
  return error instanceof ExpandError && error.code !== 'LIMIT';
}

export function damaged(problem: string, cause?: unknown): ExpandError {
  return new ExpandError('DAMAGED', `${problem}; ask the sender for a sound copy`, { cause });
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
  return new ExpandError('UNSUPPORTED', `this is one volume of a split ${format} archive; join all the volumes first`);
}

export function missingVolume(name: string): ExpandError {
  return new ExpandError(
    'UNSUPPORTED',
    `this is one volume of a split archive, and ${name} is missing; ask the sender for it`,
  );
}
