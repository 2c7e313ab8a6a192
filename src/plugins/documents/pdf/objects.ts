/** The number and generation of an indirect object. */
export class Reference {
  constructor(
    readonly number: number,
    readonly generation: number,
  ) {}
}

export class PdfString {
  /** @param owner the object whose key encrypts it; none inside an object stream, which is encrypted whole */
  constructor(
    readonly bytes: Buffer,
    readonly owner: Reference | undefined,
  ) {}
}

export class PdfStream {
  /** @param start where its data begins in the file */
  constructor(
    readonly dictionary: Dictionary,
    readonly start: number,
    readonly owner: Reference,
  ) {}
}

export type Dictionary = Map<string, Value>;

/** A `string` is a name. `undefined` is null, which is the same as absent. */
export type Value = undefined | boolean | number | string | PdfString | Reference | Value[] | Dictionary | PdfStream;

/** Follows a reference. */
export type Resolve = (value: Value) => Promise<Value>;

export function isCount(value: Value): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export const countOr = (value: Value, usual: number): number => (isCount(value) ? value : usual);

/** That of a dictionary or a stream. Anything else has an empty one. */
export function dictionaryOf(value: Value): Dictionary {
  if (value instanceof PdfStream) return value.dictionary;
  return value instanceof Map ? value : new Map();
}

/** Where one value may stand for an array of one. */
export function listOf(value: Value): Value[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
