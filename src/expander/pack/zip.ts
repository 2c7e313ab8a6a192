import { Deflate, Zip, type ZipInputFile } from 'fflate';
import { crc32 } from '../../codecs/checksums.js';
import { EMPTY } from '../../io/bytes.js';
import { ExpandError } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import { clamped, type PackedFile } from './packed-files.js';

// `fflate` writes no zip64, and would let these wrap around. The highest value of each field is zip64's mark.
const MOST_FILES = 0xfffe;
const MOST_BYTES = 0xfffffffe;
/** A member's local header, descriptor and directory record, without its name. */
const RECORD_BYTES = 30 + 16 + 46;
/** Deflated, made on Unix, and a plain file that all may read. */
const MEMBER = { compression: 8, os: 3, attrs: 0o100644 * 0x10000 };
/** Deflated in a few milliseconds. */
const STEP_BYTES = 128 * KIB;
const COMPRESSED =
  /^(video\/|audio\/(?!.*wav)|image\/(jpeg|png|gif|webp|avif|hei))|zip2?$|compressed$|openxml|opendocument|(xz|zstd|rar)$/;

function tooLarge(what: string, path: string): ExpandError {
  return new ExpandError('LIMIT', `a zip made by pack cannot hold ${what}; use the format 'tar'`, { path });
}

export async function* writeZip(files: AsyncIterable<PackedFile>): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  let count = 0;
  let total = 0;
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    output.push(chunk);
  });
  for await (const { path, size, type, modified, feed } of files) {
    if (++count > MOST_FILES) throw tooLarge(`more than ${MOST_FILES} files`, path);
    if (size > MOST_BYTES) throw tooLarge('a file of 4 GiB', path);
    total += RECORD_BYTES + Buffer.byteLength(path) * 2;
    const mtime = clamped(modified, new Date(1980, 0, 1), new Date(2099, 11, 31));
    // The zip keeps each member until its end, so the member must not keep its compressor.
    const member: ZipInputFile = { ...MEMBER, filename: path, size, crc: 0, mtime };
    zip.add(member);
    // Readers of a pipe cannot find the end of a stored member, so what does not shrink is deflated too, at level 0.
    const level = COMPRESSED.test(type) ? 0 : 3;
    const deflate = new Deflate({ level, mem: size < STEP_BYTES ? 2 : 8 }, (chunk, isLast) => {
      total += chunk.length;
      if (total > MOST_BYTES) throw tooLarge('4 GiB', path);
      member.ondata?.(null, chunk as Uint8Array<ArrayBuffer>, isLast);
    });
    for await (const chunk of feed.chunks()) {
      member.crc = crc32(chunk, member.crc);
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        if (overdue()) await breathe();
        deflate.push(chunk.subarray(at, at + STEP_BYTES));
        yield* output.splice(0);
      }
    }
    deflate.push(EMPTY, true);
    yield* output.splice(0);
  }
  zip.end();
  yield* output;
}
