// node enqueue-store.js STORE makes a job of each message in a .pst or an .ost, which every worker must have at that path.
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { Queue } from 'bullmq';
import { MimeExpander, Source } from 'mime-expander';
import { connect, PROGRESS, QUEUE } from './shared.js';

const connection = connect();
const queue = new Queue(QUEUE, { connection });
const store = resolve(process.argv[2]);
// A run that was stopped goes on after the last message that it queued.
const after = (await connection.hget(PROGRESS, store)) ?? undefined;

// A job holds only an id, and a stream that goes unread costs nothing, so no body or attachment is read here.
let count = 0;
for await (const { id, path, error } of new MimeExpander({ depth: 1 }).streams(Source.file(store), { after })) {
  if (error) console.warn(path, error.message);
  // The store itself comes last if it is damaged.
  if (id === '0') continue;
  const jobId = createHash('sha256').update(`${id} ${store}`).digest('hex');
  await queue.add('expand', { store, id }, { jobId, attempts: 3 });
  await connection.hset(PROGRESS, store, id);
  count++;
}
console.log(`${count} messages`);
await queue.close();
await connection.quit();
