import { deepStrictEqual } from 'node:assert';
import { workerData } from 'node:worker_threads';
import { ExpandError, MimeExpander } from 'mime-expander';
import { caseOf } from './cases.js';
import { KEY, SIGNATURES } from './encrypted.js';
import { exerciseMail, isLimit, rethrowBug } from './exercise.js';

const { seed, only, turn, until } = workerData;
const OPTIONS = { passwords: ['secret'], keys: [KEY], documents: true, limits: { maxTotalBytes: 32 * 2 ** 20 } };

async function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

function partsWith(options) {
  const expander = new MimeExpander({ ...OPTIONS, ...options });
  return async (input, filename, rows) => {
    for await (const part of expander.parts(input, { filename })) {
      rethrowBug(part);
      // Fields are parsed when they are read.
      JSON.stringify([part, part.headers, part.size < 9999 && part.text()]);
      rows.push([part.id, part.path, part.error?.code]);
    }
  };
}

const reader = new MimeExpander(OPTIONS);

async function mails(input, filename, rows) {
  try {
    if (filename.endsWith('.eml')) rows.push(await exerciseMail(await reader.mail(input, { filename })));
    else for await (const mail of reader.mails(input, { filename })) rows.push(await exerciseMail(mail));
  } catch (error) {
    // These calls reject with a fault that belongs to no mail.
    if (!(error instanceof ExpandError) || isLimit(error)) throw error;
    rethrowBug({ error });
    rows.push(error.code);
  }
}

const PARTS = partsWith({});
/** Each case is walked, and then read in one of these ways. */
const OTHER_WAYS = [mails, partsWith({ eml: true }), mails, partsWith({ signatures: SIGNATURES })];

async function outcomeOf(way, input, filename) {
  const rows = [];
  try {
    await way(input, filename, rows);
  } catch (error) {
    if (isLimit(error)) return 'LIMIT';
    throw error;
  }
  return rows;
}

for (; Date.now() < until; turn[0]++) {
  const { name, bytes, chunkBytes } = caseOf(seed, only, turn[0]);
  for (const way of [PARTS, OTHER_WAYS[turn[0] % OTHER_WAYS.length]]) {
    const outcome = await outcomeOf(way, bytes, name);
    if (chunkBytes) deepStrictEqual(await outcomeOf(way, chunks(bytes, chunkBytes), name), outcome);
  }
}
