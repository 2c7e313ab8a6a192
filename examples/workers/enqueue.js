// node enqueue.js MAILBOX makes a job of each mail.
import { createHash } from 'node:crypto';
import { Queue } from 'bullmq';
import { MimeExpander, Source } from 'mime-expander';
import { connect, QUEUE } from './shared.js';

const connection = connect();
const queue = new Queue(QUEUE, { connection });

// One level gives each mail whole, however large the mailbox is.
const count = await new MimeExpander({ depth: 1 }).walk(Source.file(process.argv[2]), (mail) => {
  if (mail.error) console.warn(mail.path, mail.error.message);
  // BullMQ ignores a job whose id it knows, so running this again doubles nothing.
  const jobId = createHash('sha256').update(mail.body).digest('hex');
  return queue.add('expand', { mail: mail.body.toString('base64') }, { jobId, attempts: 3 });
});
console.log(`${count} mails`);
await queue.close();
await connection.quit();
