import { lookup, MimeExpander } from 'mime-expander';
import { folded } from '../searching.js';
import { filesOf, mailOf } from './read.js';
import { watched } from './watched.js';

const SAMPLE_BYTES = 64 * 1024;
/** So much of each mail's text can be searched. */
const SEARCHED_CHARACTERS = 20_000;
const BATCH_ENTRIES = 500;
const BATCH_BYTES = 16 * 2 ** 20;

const expander = new MimeExpander({
  // Each mail, and each archive in a mail, is kept as it was sent, so that it can be read or saved.
  containers: [(part) => Boolean(part.envelope ?? part.message)],
  // More rows than this would make a list taller than browsers can scroll.
  limits: { maxParts: 250_000 },
});

function rowOf({ kind, subject, from, to, cc, bcc, date }, text = '') {
  const people = [from, to, cc, bcc].flat().flatMap((each) => [each?.name, each?.address]);
  const searchText = folded([subject, ...people, text.slice(0, SEARCHED_CHARACTERS)].join('\n'));
  return { kind, subject, date, sender: from?.name || from?.address, searchText };
}

function entryOf({ id, parent, filename, path, type, charset, role, envelope }) {
  return { id, parentId: parent?.id, filename, path, type, charset, role, mail: envelope && rowOf(envelope) };
}

/** What only the whole mail tells. If it cannot be read, the walk says why, and its row has just the envelope. */
async function readRow(input, passwords) {
  try {
    const mail = await mailOf(input, { passwords });
    return { mail: { ...rowOf(mail, await mail.plainText()), hasAttachments: filesOf(mail).attachments.length > 0 } };
  } catch {
    return {};
  }
}

/** Its name is that of a mail or an archive, and its bytes are of no kind at all. */
function isMisnamed({ filename, type, size, isOpened }) {
  const isPlain = type === 'application/octet-stream' || type === 'text/plain';
  const named = lookup(filename) || '';
  return isPlain && size > 0 && !isOpened && !/pgp|pkcs/.test(named) && expander.pluginFor(named) !== undefined;
}

/** Reports every part and the containers above it. The bytes of a batch go in one Blob, which may lie on disk. */
export async function list({ file, passwords }, report) {
  const known = new Set();
  const askedForPassword = new Set();
  let isMail = false;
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
    isMail ||= container.id === '0' && container.envelope !== undefined;
  }

  async function add(part) {
    const { id, parent, error, body, size, isOpened } = part;
    const needsPassword = error?.code === 'ENCRYPTED' && (askedForPassword.has(id) || askedForPassword.has(parent?.id));
    const flag = error
      ? { code: needsPassword ? 'PASSWORD' : error.code, reason: error.reason }
      : isMisnamed(part) && { code: 'MISNAMED' };
    addContainer(parent);
    // A container that turns out to be faulty comes a second time, empty and flagged.
    batch.entries.push(
      known.has(id) ? { id, flag } : { ...entryOf(part), flag, isFile: !isOpened, offset: batch.size, size },
    );
    if (isOpened && part.envelope) batch.entries.push({ id, ...(await readRow(part, passwords)) });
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
    if (isMail) batch.entries.push({ id: '0', ...(await readRow(file, passwords)) });
    // An empty archive gives no part that would tell of it.
    if (known.size === 0)
      addContainer(await expander.createMedia(file.slice(0, SAMPLE_BYTES), { filename: file.name }));
  } finally {
    flush();
  }
}
