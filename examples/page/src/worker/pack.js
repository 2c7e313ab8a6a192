import { MimeExpander } from 'mime-expander';
import { watched } from './watched.js';

const PIECE_BYTES = 16 * 2 ** 20;

/** One archive of every file. It grows in Blobs, which the browser may move to disk. */
export async function pack({ file, passwords, format }, report) {
  const input = watched(file, (progress) => report({ progress }));
  const reader = new MimeExpander({ passwords }).pack(input, { format }).getReader();
  const pieces = [];
  const chunks = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    size += next.value.length;
    if (size > (pieces.length + 1) * PIECE_BYTES) pieces.push(new Blob(chunks.splice(0)));
  }
  return new Blob([...pieces, ...chunks]);
}
