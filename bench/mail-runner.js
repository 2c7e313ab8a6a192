// One contender on the small mails, in a process of its own.
import { readFileSync } from 'node:fs';
import { MimeExpander } from '../dist/index.js';
import { serve } from './measure.js';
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
    // The package expects a bundler to link its WebAssembly.
    const glue = await import('mail-parser-wasm/mail_parser_wasm_bg.js');
    const code = readFileSync(new URL(import.meta.resolve('mail-parser-wasm/mail_parser_wasm_bg.wasm')));
    const { exports } = (await WebAssembly.instantiate(code, { './mail_parser_wasm_bg.js': glue })).instance;
    glue.__wbg_set_wasm(exports);
    exports.__wbindgen_start();
    // It takes strings, which are made before the clock starts.
    const texts = mails.map(String);
    return (note) => {
      for (const text of texts) {
        const parsed = glue.parse_message(text);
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
