// node examples/demo.js [FILE] prints every file inside a mail or an archive.
import { MimeExpander, Source } from 'mime-expander';

const path = process.argv[2] ?? new URL('../fixtures/files/nested.eml', import.meta.url);

const count = await new MimeExpander().walk(Source.file(path), (part) => {
  console.log(part.path.padEnd(32), part.type.padEnd(16), part.error?.message ?? `${part.size} bytes`);
});
console.log(`${count} files`);
