import { damaged, ExpandError } from '../../../io/expand-error.js';

export const GUID_BYTES = 16;

export const malformed = (what: string): ExpandError => damaged(`${what} of the OneNote section is malformed`);

export function lockedSection(): ExpandError {
  return new ExpandError('ENCRYPTED', 'the OneNote section is protected by a password; remove that in OneNote');
}

/** The stored bytes of a GUID that is written out, in the form that `Fields.guid` gives. */
export function storedGuid(text: string): string {
  const bytes = Buffer.alloc(GUID_BYTES);
  bytes.write(text.replace(/[{}-]/g, ''), 'hex');
  bytes.subarray(0, 4).reverse();
  bytes.subarray(4, 8).swap16();
  return bytes.toString('hex');
}

/** Reads the little-endian fields of one record in turn, and throws if the record is too short for them. */
export class Fields {
  at = 0;

  constructor(readonly record: Buffer) {}

  bytes(length: number): Buffer {
    if (this.at + length > this.record.length) throw malformed('a record');
    this.at += length;
    return this.record.subarray(this.at - length, this.at);
  }

  /** Past 2^53 it is inexact, and far beyond any file. */
  number(length: number): number {
    return this.bytes(length).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  guid(): string {
    return this.bytes(GUID_BYTES).toString('hex');
  }

  /** MS-FSSHTTPB, section 2.2.1.1: the lowest bit that is set tells the width. */
  compactNumber(): number {
    const first = this.number(1);
    if (first === 0x80) return this.number(8);
    const width = 32 - Math.clz32(first & -first);
    return first === 0 ? 0 : (first >> width) + this.number(width - 1) * 2 ** (8 - width);
  }

  /** A GUID and a number, as one key (MS-FSSHTTPB, section 2.2.1.7). */
  extendedGuid(): string {
    const first = this.number(1);
    if (first === 0) return '';
    const markBits = 32 - Math.clz32(first & -first);
    const moreBytes = { 3: 0, 6: 1, 7: 2, 8: 4 }[markBits];
    if (moreBytes === undefined) throw malformed('an identifier');
    const number = (first >> markBits) + this.number(moreBytes) * 2 ** (8 - markBits);
    return `${this.guid()} ${number}`;
  }
}
