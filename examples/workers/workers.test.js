import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { attachment, mail, mbox, zip } from '../../test/support/build.js';
import { msgFile } from '../../test/support/outlook.js';
import { pst } from '../../test/support/pst/store.js';

process.env.QUEUE = `test-${randomUUID()}`;
process.env.LOCK_MILLISECONDS = '2000';
const { connect, PROGRESS, QUEUE, RESULTS } = await import('./shared.js');

/** The first mail is long, so that its worker can be killed inside it. */
const MAILS = [20_000, 3, 3, 3, 3, 3].map((count, number) =>
  Array.from({ length: count }, (_, index) => `${number}-${index}.txt`),
);

function mailbox() {
  const mails = MAILS.map((names) =>
    mail([attachment('files.zip', zip(names.map((name) => ({ name, content: name }))))]),
  );
  return mbox(mails);
}

/** A folder, a queue and workers, all of which go when the test ends. */
function setUp(context) {
  const folder = mkdtempSync(join(tmpdir(), 'workers-'));
  const connection = connect();
  const queue = new Queue(QUEUE, { connection });
  const workers = [];
  const start = (output) =>
    workers[workers.push(spawn(process.execPath, ['worker.js'], { stdio: ['ignore', output, 'inherit'] })) - 1];
  context.after(async () => {
    for (const worker of workers) worker.kill('SIGKILL');
    await queue.obliterate({ force: true });
    await connection.del(RESULTS, PROGRESS);
    connection.disconnect();
    rmSync(folder, { recursive: true });
  });
  /** The names of the files that two workers have found, once so many jobs are done. */
  async function found(jobs) {
    start('ignore');
    start('ignore');
    while ((await queue.getCompletedCount()) < jobs) await setTimeout(100, undefined, { signal: context.signal });
    return (await connection.hvals(RESULTS)).map((json) => JSON.parse(json).filename).sort();
  }
  return { folder, connection, queue, start, found };
}

test('every file is found exactly once, though a worker dies in mid-job', { timeout: 120_000 }, async (context) => {
  const { folder, connection, queue, start, found } = setUp(context);
  writeFileSync(join(folder, 'inbox.mbox'), mailbox());
  for (let run = 0; run < 2; run++)
    execFileSync(process.execPath, ['enqueue.js', join(folder, 'inbox.mbox')], { timeout: 30_000 });
  assert.equal(await queue.getWaitingCount(), MAILS.length);

  const doomed = start('pipe');
  await once(doomed.stdout, 'data');
  doomed.kill('SIGKILL');
  await once(doomed, 'exit');
  const written = await connection.hlen(RESULTS);
  assert.ok(written > 0 && written < MAILS[0].length, `it died after ${written} files`);

  assert.deepEqual(await found(MAILS.length), MAILS.flat().sort());
});

test('a store is shared out by id, and queueing it again resumes', { timeout: 120_000 }, async (context) => {
  const { folder, connection, found } = setUp(context);
  const names = Array.from({ length: 30 }, (_, index) => `${index}.txt`);
  const store = join(folder, 'mail.pst');
  writeFileSync(store, pst({ messages: names.map((name) => ({ attachments: [msgFile(name, name)] })) }));
  const enqueue = () =>
    execFileSync(process.execPath, ['enqueue-store.js', store], { timeout: 30_000, encoding: 'utf8' });
  assert.equal(enqueue(), '30 messages\n');
  await connection.hset(PROGRESS, store, '26');
  assert.equal(enqueue(), '4 messages\n');
  assert.deepEqual(await found(names.length), names.toSorted());
});
