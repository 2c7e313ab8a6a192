// One contender on the small mails, in a process of its own.

import { MimeExpander } from '../dist/index.js';
import { serve } from './measure.js';
import { loadRustParser } from './rust.js';
import { smallMails } from './small-mails.js';

const CONTENDERS = {
  async 'mail()'(mails) {
    // One level, since the rival opens no attachment.
    const expander = new MimeExpander({ depth: 1 });
    return async (note) => {
      for (const bytes of mails) {
        const { subject, from, text } = await expander.mail(bytes);
        note(subject, from, text);
      }
    };
  },

  async 'mail-parser-wasm'(mails) {
    const parse = await loadRustParser();
    // It takes strings, which are made before the clock starts.
    const texts = mails.map(String);
    return (note) => {
      for (const text of texts) {
        const parsed = parse(text);
        note(parsed.subject, parsed.sender, parsed.text);
        parsed.free();
      }
    };
  },
};

const run = await CONTENDERS[process.argv[3]](smallMails());
serve(() => run(() => {}), {
  async subjects() {
    const subjects = [];
    await run((subject, from, text) => subjects.push(from && text ? subject : 'incomplete'));
    return subjects;
  },
});
