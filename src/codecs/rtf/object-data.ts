import type { Chunks } from '../../io/byte-reader.js';
import type { Work } from '../../io/work.js';
import { hexValue } from '../hex.js';
import { type RtfHandler, tokenizeRtf } from './tokenizer.js';

/** Groups whose text Word does not take for an object's data, though they lie in it and are not marked with `\*`. */
const OTHER_DESTINATIONS = new Set(
  `author buptim colortbl comment company creatim doccomm fldinst fonttbl footer footnote header info keywords objalias
  objclass objname objsect objtime operator pict printim private result revtim rxe stylesheet subject tc title txe
  xe`.split(/\s+/),
);

/** Some bytes of an object, or the end of one. */
type ObjectPiece = Buffer | 'end';

/** Decodes each `\objdata` group as Word does, which passes over whatever is put among the digits to hide them. */
class ObjectDataReader implements RtfHandler {
  #depth = 0;
  #pieces: ObjectPiece[] = [];
  #bytes: number[] = [];
  /** The depths of the object's group and of a group in it that is passed over. */
  #objectDepth: number | undefined;
  #ignoredDepth: number | undefined;
  #highDigit = -1;
  #isStarred = false;

  open(depth: number): void {
    this.#depth = depth;
    this.#isStarred = false;
  }

  close(depth: number): void {
    if (depth === this.#ignoredDepth) this.#ignoredDepth = undefined;
    if (depth === this.#objectDepth) this.#endObject();
    this.#depth = depth - 1;
    this.#isStarred = false;
  }

  control(name: string): void {
    if (name === 'objdata') {
      if (this.#objectDepth !== undefined) this.#endObject();
      this.#objectDepth = this.#depth;
    } else if (this.#depth > (this.#objectDepth ?? this.#depth) && (this.#isStarred || OTHER_DESTINATIONS.has(name)))
      this.#ignoredDepth ??= this.#depth;
    this.#isStarred = name === '*';
  }

  text(bytes: Buffer): void {
    for (let at = 0; at < bytes.length && this.#isData; at++) {
      const digit = hexValue(bytes[at]);
      if (digit < 0) continue;
      if (this.#highDigit >= 0) this.#bytes.push(this.#highDigit * 16 + digit);
      this.#highDigit = this.#highDigit < 0 ? digit : -1;
    }
  }

  /** Word drops the byte, and with it a digit that waits for its pair. */
  escaped(): void {
    if (this.#isData) this.#highDigit = -1;
  }

  binary(bytes: Buffer): void {
    if (this.#isData) for (const byte of bytes) this.#bytes.push(byte);
  }

  take(): ObjectPiece[] {
    this.#flush();
    return this.#pieces.splice(0);
  }

  get #isData(): boolean {
    return this.#objectDepth !== undefined && this.#ignoredDepth === undefined;
  }

  #flush(): void {
    if (this.#bytes.length > 0) this.#pieces.push(Buffer.from(this.#bytes));
    this.#bytes = [];
  }

  #endObject(): void {
    this.#flush();
    this.#pieces.push('end');
    this.#objectDepth = this.#ignoredDepth = undefined;
    this.#highDigit = -1;
  }
}

/** Streams the data of every object in an RTF document. The last may lack its end. */
export async function* objectDataOfRtf(chunks: Chunks, work: Work): AsyncGenerator<ObjectPiece, void> {
  const reader = new ObjectDataReader();
  for await (const _ of tokenizeRtf(chunks, reader, work)) yield* reader.take();
}
