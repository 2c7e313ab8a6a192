import { MimeExpander } from 'mime-expander';
import { watched } from './watched.js';

const SAMPLE_BYTES = 64 * 1024;
const BATCH_ENTRIES = 500;
const BATCH_BYTES = 16 * 2 ** 20;

const expander = new MimeExpander({
  // Each mail, and each archive in a mail, is kept as it was sent, so that it can be read or saved.
  containers: [(part) => Boolean(part.envelope ?? part.message)],
  // More rows than this would make a list taller than browsers can scroll.
  limits: { maxParts: 250_000 },
});

function entryOf({ id, parent, filename, path, type, charset, role, envelope }) {
  const mail = envelope && { subject: envelope.subject, sender: envelope.from?.name || envelope.from?.address };
  return { id, parentId: parent?.id, filename, path, type, charset, role, mail };
}

/** Reports every part and the containers above it. The bytes of a batch go in one Blob, which may lie on disk. */
export async function list({ file, passwords }, report) {
  const known = new Set();
  const askedForPassword = new Set();
  let batch = { entries: [], bodies: [], size: 0 };

  function flush(progress) {
    report({ progress, entries: batch.entries, bytes: new Blob(batch.bodies) });
    batch = { entries: [], bodies: [], size: 0 };
  }

  function addContainer(container) {
    if (!container || known.has(container.id)) return;
    addContainer(container.parent);
    known.add(container.id);
    batch.entries.push(entryOf(container));
  }

  function add(part) {
    const { id, parent, error, body, size, isOpened } = part;
    const needsPassword = error?.code === 'ENCRYPTED' && (askedForPassword.has(id) || askedForPassword.has(parent?.id));
    const flag = error && { code: needsPassword ? 'PASSWORD' : error.code, message: error.message };
    addContainer(parent);
    // A container that turns out to be faulty comes a second time, empty and flagged.
    batch.entries.push(
      known.has(id) ? { id, flag } : { ...entryOf(part), flag, isFile: !isOpened, offset: batch.size, size },
    );
    known.add(id);
    batch.bodies.push(body);
    batch.size += size;
    if (batch.entries.length >= BATCH_ENTRIES || batch.size >= BATCH_BYTES) flush();
  }

  function passwordsFor(locked) {
    askedForPassword.add(locked.id);
    return passwords;
  }

  try {
    await expander.walk(watched(file, flush), add, { passwords: passwordsFor });
    // An empty archive gives no part that would tell of it.
    if (known.size === 0)
      addContainer(await expander.createMedia(file.slice(0, SAMPLE_BYTES), { filename: file.name }));
  } finally {
    flush();
  }
}
