// node examples/guesser.js FILE tells EDIFACT messages from other text, whatever they are called.
import { MimeExpander, Source } from 'mime-expander';

function edifact(contents) {
  return /^(UNA.{6}\s*)?UNB\+UNO/.test(Buffer.from(contents.subarray(0, 20)).toString())
    ? 'application/edifact'
    : undefined;
}

const expander = new MimeExpander({ guesser: [edifact, 'magic', 'declared', 'filename', 'text'] });
await expander.walk(Source.file(process.argv[2]), (part) => console.log(part.path, part.type));
