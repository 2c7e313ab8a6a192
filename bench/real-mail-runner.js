// `node bench/real-mail-runner.js READER FOLDER` prints the time of a first pass over the mails, import and all, and of
// the best of four later ones.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadRustParser } from './rust.js';

const LATER_PASSES = 4;

/** Each gives the subject, the sender, both bodies and the attachments, and opens no attachment. */
const READERS = {
  async ours() {
    const expander = new (await import('../dist/index.js')).MimeExpander({ depth: 1 });
    return async (bytes) => {
      const { subject, from, to, date, text, html, attachments } = await expander.mail(bytes);
      return [subject, from, to, date, text, html, attachments.map(({ filename, body }) => [filename, body])];
    };
  },
  async 'postal-mime'() {
    const { default: parser } = await import('postal-mime');
    return (bytes) => parser.parse(bytes);
  },
  async 'mail-parser-wasm'() {
    const parse = await loadRustParser();
    return (bytes) => {
      const mail = parse(bytes.toString());
      const { subject, sender, text, body_html, attachments } = mail;
      const files = attachments.map(({ filename, content }) => [filename, content]);
      for (const owned of [...attachments, mail]) owned.free();
      return [subject, sender, text, body_html, files];
    };
  },
};

const [name, folder] = process.argv.slice(2);
const mails = readdirSync(folder, { recursive: true })
  .filter((file) => /\.(eml|txt)$/.test(file))
  .map((file) => readFileSync(join(folder, file)));
const times = [];
let read;
let refused;
while (times.length <= LATER_PASSES) {
  const start = performance.now();
  read ??= await READERS[name]();
  refused = 0;
  for (const bytes of mails) {
    try {
      await read(bytes);
    } catch {
      refused++;
    }
  }
  times.push(performance.now() - start);
}
console.log(JSON.stringify({ first: times[0], warm: Math.min(...times.slice(1)), count: mails.length, refused }));
