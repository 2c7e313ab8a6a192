// node worker.js expands the queued mails. Run it on as many machines as you like.
import { Worker } from 'bullmq';
import { MimeExpander, Source } from 'mime-expander';
import { connect, QUEUE, RESULTS } from './shared.js';

const connection = connect();
const expander = new MimeExpander();

/** A job holds a mail, or the id of a message in a store. Going to an id reads no other message. */
async function mailOf({ mail, store, id }) {
  if (!store) return Buffer.from(mail, 'base64');
  const message = await expander.part(Source.file(store), id);
  if (message.error) console.warn(message.path, message.error.message);
  return message.body;
}

async function expand(job) {
  return expander.walk(await mailOf(job.data), async (part) => {
    // The same mail gives the same ids, so a retry writes over what a dead worker left.
    await connection.hset(RESULTS, `${job.id}/${part.id}`, JSON.stringify(part));
    console.log(job.id.slice(0, 8), part.path);
  });
}

// A job whose worker has been silent for this long goes to another.
const patience = Number(process.env.LOCK_MILLISECONDS ?? 30_000);
const worker = new Worker(QUEUE, expand, { connection, lockDuration: patience, stalledInterval: patience });
worker.on('failed', (job, error) => console.error(job?.id, error.message));
