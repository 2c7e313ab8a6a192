// The package's own stream has no back-pressure between members, so only its encoder of headers is used.
import headers from 'tar-stream/headers.js';
import { clamped, type PackedFile } from './packed-files.js';

const BLOCK_BYTES = 512;
const LATEST_TIME = new Date((2 ** 31 - 1) * 1000);

const padding = (size: number): Uint8Array => new Uint8Array((BLOCK_BYTES - (size % BLOCK_BYTES)) % BLOCK_BYTES);

function* headerOf({ path, size, modified }: PackedFile): Generator<Uint8Array | null> {
  const mtime = clamped(modified, new Date(0), LATEST_TIME);
  const header = { name: path, size, type: 'file', mode: 0o644, uid: 0, gid: 0, mtime };
  const plain = headers.encode(header);
  if (plain) return yield plain;
  // The name is too long for a plain header, or is not ASCII.
  const pax = headers.encodePax({ name: path });
  yield headers.encode({ ...header, name: 'PaxHeader', type: 'pax-header', size: pax.length });
  yield pax;
  yield padding(pax.length);
  yield headers.encode({ ...header, name: 'PaxHeader' });
}

export async function* writeTar(files: AsyncIterable<PackedFile>): AsyncGenerator<Uint8Array> {
  for await (const file of files) {
    yield Buffer.concat([...headerOf(file)].filter((piece) => piece !== null));
    yield* file.feed.chunks();
    yield padding(file.size);
  }
  yield new Uint8Array(BLOCK_BYTES * 2);
}
