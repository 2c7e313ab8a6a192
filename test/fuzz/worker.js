import { deepStrictEqual } from 'node:assert';
import { workerData } from 'node:worker_threads';
import { ExpandError, MimeExpander } from 'mime-expander';
import { caseOf } from './cases.js';
import { KEY } from './encrypted.js';

const { seed, only, turn, until } = workerData;
const expander = new MimeExpander({
  passwords: ['secret'],
  keys: [KEY],
  documents: true,
  limits: { maxTotalBytes: 32 * 2 ** 20 },
});

async function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function outcomeOf(input, filename) {
  const rows = [];
  try {
    for await (const part of expander.parts(input, { filename })) {
      // The engine turns a plugin's own bug into a flag, which must not hide it here.
      if (/plugin failed/.test(part.error?.message)) throw part.error.cause;
      // Fields are parsed when they are read.
      JSON.stringify([part, part.headers, part.size < 9999 && part.text()]);
      rows.push([part.id, part.path, part.error?.code]);
    }
  } catch (error) {
    if (error instanceof ExpandError && error.code === 'LIMIT') return 'LIMIT';
    throw error;
  }
  return rows;
}

for (; Date.now() < until; turn[0]++) {
  const { name, bytes, chunkBytes } = caseOf(seed, only, turn[0]);
  const outcome = await outcomeOf(bytes, name);
  if (chunkBytes) deepStrictEqual(await outcomeOf(chunks(bytes, chunkBytes), name), outcome);
}
