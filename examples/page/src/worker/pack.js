import { MimeExpander } from 'mime-expander';
import { watched } from './watched.js';

const PIECE_BYTES = 16 * 2 ** 20;

/** It grows in Blobs, which the browser may move to disk. */
async function blobOf(stream) {
  const reader = stream.getReader();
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

/** One archive of every file. */
export function pack({ file, passwords, format }, report) {
  const input = watched(file, (progress) => report({ progress }));
  return blobOf(new MimeExpander({ passwords }).pack(input, { format }));
}

/** One archive of every mail as an `.eml`. A plugin names each by its subject, and `pack` makes the names safe and distinct. */
export function packMails({ file, passwords, format }, report) {
  const type = 'application/x-mail-folders';
  async function* expand() {
    const input = watched(file, (progress) => report({ progress }));
    for await (const part of new MimeExpander({ passwords, eml: true }).parts(input)) {
      const { envelope, path, filename, body, error } = part;
      const subject = envelope?.subject?.replace(/[/\\]/g, '_').trim() || 'No subject';
      const name = envelope ? `${path.slice(0, -filename.length)}${subject}.eml` : path;
      yield { filename: name, content: body, modified: envelope?.date, error };
    }
  }
  const plugins = [{ name: 'mails', types: [type], expand }];
  const guesser = (_, { contentType }) => contentType;
  // The walk inside the plugin is held to the limits already.
  const limits = { maxRatio: Number.POSITIVE_INFINITY };
  return blobOf(new MimeExpander({ plugins, guesser, limits }).pack(new Uint8Array(1), { contentType: type, format }));
}

/** One Outlook message as a standard mail. */
export async function convert({ file }) {
  const { filename, body, error } = await new MimeExpander({ eml: true }).part(file, '0');
  return { filename, blob: new Blob([body]), flag: error && { code: error.code, reason: error.reason } };
}
