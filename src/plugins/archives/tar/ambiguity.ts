import type { ByteReader } from '../../../io/byte-reader.js';
import { BLOCK_BYTES, endsInSlash, hasValidChecksum, type TarHeader } from './header.js';
import { BOOKKEEPING, isBlank } from './skipped.js';

/** What the octal field cannot hold, so that only a pax record can state it. */
const LARGE_BYTES = 8 ** 11;

function holdsHeader(blocks: Buffer): boolean {
  for (let at = 0; at < blocks.length; at += BLOCK_BYTES) if (hasValidChecksum(blocks.subarray(at))) return true;
  return false;
}

/**
 * Readers that differ on one member's size differ on where all later headers are. That alone is harmless, and real
 * writers cause it. So from there on, the tar is watched for a header in content and for content in padding.
 */
export class SizeAmbiguity {
  isSuspected = false;
  /** Whether another reader would find something that we pass. */
  isConfirmed = false;
  readonly #reader: ByteReader;
  #statedSizes: string[] = [];

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  /** Readers end a pax header, and its records, at different places, so this goes by its text. */
  seeDescription(kind: string, bytes: Buffer): void {
    this.isConfirmed ||= holdsHeader(bytes);
    if (!bytes.includes('size=')) return;
    for (const [, size] of bytes.toString('latin1').matchAll(/ (?:SCHILY\.real)?size=(.{0,24})/g)) {
      if (kind === 'g') this.isSuspected = true;
      else this.#statedSizes.push(size);
    }
  }

  /** Some readers give no content to what is named as a folder. */
  seeMember(header: TarHeader, name: Buffer, size: number): void {
    const isNamedAsFolder = endsInSlash(name) || endsInSlash(header.name);
    this.isSuspected ||= isNamedAsFolder && size > 0 && !BOOKKEEPING.has(header.kind);
    this.isSuspected ||= !header.hasPlainSize || (header.size !== size && size < LARGE_BYTES);
    if (this.#statedSizes.length === 0) return;
    this.isSuspected ||= this.#statedSizes.some((stated) => stated.replace(/^0+\B/, '') !== `${size}`);
    this.#statedSizes = [];
  }

  /** The content up to `end`, in whole blocks. */
  async *watch(end: number): AsyncGenerator<Buffer> {
    const reader = this.#reader;
    while (reader.position < end) {
      await reader.fill(BLOCK_BYTES);
      const { length } = reader.buffer;
      if (length === 0) return;
      const blocks = reader.buffer.subarray(0, length - (length % BLOCK_BYTES) || length);
      const wanted = end - reader.position;
      this.isConfirmed ||= holdsHeader(blocks.subarray(0, wanted + BLOCK_BYTES - 1));
      yield reader.take(Math.min(blocks.length, wanted));
    }
  }

  /** Reads what is left of a member's content, which ends at `end`, and its padding. */
  async finishMember(end: number, next: number): Promise<void> {
    for await (const _ of this.watch(end));
    if (!isBlank(await this.#reader.read(next - end))) this.isConfirmed = true;
  }
}
