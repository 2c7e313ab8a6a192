// node worker.js expands the queued mails. Run it on as many machines as you like.
import { Worker } from 'bullmq';
import { MimeExpander } from 'mime-expander';
import { connect, QUEUE, RESULTS } from './shared.js';

const connection = connect();
const expander = new MimeExpander();

function expand(job) {
  return expander.walk(Buffer.from(job.data.mail, 'base64'), async (part) => {
    // The same mail gives the same ids, so a retry writes over what a dead worker left.
    await connection.hset(RESULTS, `${job.id}/${part.id}`, JSON.stringify(part));
    console.log(job.id.slice(0, 8), part.path);
  });
}

// A job whose worker has been silent for this long goes to another.
const patience = Number(process.env.LOCK_MILLISECONDS ?? 30_000);
const worker = new Worker(QUEUE, expand, { connection, lockDuration: patience, stalledInterval: patience });
worker.on('failed', (job, error) => console.error(job?.id, error.message));
