// node examples/plugin.js FILE opens HTTP archives (.har) too: each response in one is a file.
import { defaultPlugins, ExpandError, MimeExpander, Source } from 'mime-expander';

const harPlugin = {
  name: 'har',
  types: ['application/har+json'],
  recognize: (contents) =>
    /^\{\s*"log"\s*:/.test(contents.toString('utf8', 0, 40)) ? 'application/har+json' : undefined,
  async *expand(source) {
    // If this throws, the archive arrives whole and flagged DAMAGED.
    const { log } = JSON.parse(await source.bytes());
    for (const { request, response } of log.entries) {
      const { text = '', encoding, mimeType, size } = response.content;
      yield {
        filename: new URL(request.url).pathname,
        contentType: mimeType,
        content: Buffer.from(text, encoding === 'base64' ? 'base64' : 'utf8'),
        error: size > 0 && !text ? new ExpandError('TRUNCATED', 'the browser left this body out') : undefined,
      };
    }
  },
};

const expander = new MimeExpander({ plugins: [harPlugin, ...defaultPlugins] });
await expander.walk(Source.file(process.argv[2]), (part) => console.log(part.path, part.error?.code ?? part.type));
