import type { ByteReader } from '../../io/byte-reader.js';
import { damaged } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { spendOn } from '../decoder-work.js';
import { type History, STEP_BYTES } from '../history.js';
import { readExactly } from '../stream-sequence.js';
import { LzmaDecoder } from './lzma-decoder.js';

const WHAT = 'the xz stream';
const BAD_CHUNK = 'the xz stream has a bad LZMA2 chunk';
/** A chunk's first byte. Each of the last three also does what those before it do. */
const CONTROL = {
  end: 0,
  storedAfterReset: 1,
  stored: 2,
  packed: 0x80,
  resetsState: 0xa0,
  setsProperties: 0xc0,
  resetsDictionary: 0xe0,
};

/** LZMA2: chunks that are stored or packed with LZMA, up to an end byte. */
export async function* unlzma2(reader: ByteReader, output: History, work: Work): AsyncGenerator<Buffer> {
  const decoder = new LzmaDecoder(work);
  let needsProperties = true;
  for (let isFirst = true; ; isFirst = false) {
    if (overdue()) await breathe();
    spendOn(work, 'block');
    const [control] = await readExactly(reader, 1, WHAT);
    if (control === CONTROL.end) return;
    if (control === CONTROL.storedAfterReset || control >= CONTROL.resetsDictionary) {
      decoder.position = 0;
      needsProperties = true;
    } else if (isFirst || (control > CONTROL.stored && control < CONTROL.packed)) throw damaged(BAD_CHUNK);

    if (control < CONTROL.packed) {
      const size = (await readExactly(reader, 2, WHAT)).readUInt16BE() + 1;
      await reader.fill(size);
      output.append(reader.buffer.subarray(0, size));
      decoder.position += size;
      yield output.flush();
      await readExactly(reader, size, WHAT);
      continue;
    }

    const sizes = await readExactly(reader, 4, WHAT);
    const end = decoder.position + (control & 0x1f) * 0x10000 + sizes.readUInt16BE(0) + 1;
    const packedSize = sizes.readUInt16BE(2) + 1;
    if (control >= CONTROL.setsProperties) decoder.configure((await readExactly(reader, 1, WHAT))[0], 4);
    else if (needsProperties) throw damaged(BAD_CHUNK);
    needsProperties = false;
    if (control >= CONTROL.resetsState) decoder.resetState();

    // Even a chunk that is cut short gives what it holds.
    if (!(await reader.fill(packedSize)) && reader.buffer.length < 5) await readExactly(reader, packedSize, WHAT);
    decoder.start(reader.buffer.subarray(0, packedSize));
    while (decoder.position < end && decoder.at <= decoder.input.length && !decoder.sawEndMarker) {
      try {
        decoder.decode(output, Math.min(STEP_BYTES, end - decoder.position), decoder.input.length);
      } finally {
        yield output.flush();
      }
    }
    await readExactly(reader, packedSize, WHAT);
    if (decoder.position !== end || decoder.at !== packedSize || !decoder.isAtRest) throw damaged(BAD_CHUNK);
  }
}
