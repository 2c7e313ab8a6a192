// Runs unchanged on every runtime, and says as JSON what the package makes of an input there.

/** FNV-1a. It only has to show a difference, and `crypto.subtle` would cost a turn of the event loop for each part. */
function digestOf(content) {
  const isText = typeof content === 'string';
  let hash = 0x811c9dc5;
  for (let at = 0; at < content.length; at++)
    hash = Math.imul(hash ^ (isText ? content.charCodeAt(at) : content[at]), 0x01000193);
  return hash;
}

/** Runtimes differ in whether their decoder of UTF-16 keeps a lone surrogate. */
const digestOfText = (text) => text && digestOf(text.toWellFormed());

const rowOf = (part) => ({
  ...part.toJSON(),
  error: part.error?.code,
  body: digestOf(part.body),
  text: part.size < 1e6 && digestOfText(part.text()),
});

const mailRowOf = (mail) => ({
  subject: mail.subject,
  from: mail.from,
  date: mail.date,
  text: digestOfText(mail.text),
  html: digestOfText(mail.htmlWithImages()),
  parts: mail.parts.map(rowOf),
  errors: mail.errors.map(({ code }) => code),
});

function streamOf(bytes) {
  const size = Math.max(1021, bytes.length >> 6);
  let at = 0;
  return new ReadableStream({
    pull(controller) {
      if (at >= bytes.length) return controller.close();
      controller.enqueue(bytes.slice(at, at + size));
      at += size;
    },
  });
}

/** What `work` adds, and then the error that ends it, if one does. */
async function rowsFrom(work) {
  const rows = [];
  try {
    await work((row) => void rows.push(row));
  } catch (error) {
    rows.push({ rejected: error.code ?? String(error) });
  }
  return rows;
}

/** @param bytes a plain `Uint8Array` */
export async function survey(MimeExpander, bytes, { filename, options, ways }) {
  const expander = new MimeExpander(options);
  const info = { filename };
  const WAYS = {
    walk: (add) => expander.walk(bytes, (part) => add(rowOf(part)), info),
    file: (add) => expander.walk(new File([bytes], filename), (part) => add(rowOf(part))),
    async parts(add) {
      for await (const part of expander.parts(streamOf(bytes), info)) add(rowOf(part));
    },
    mail: async (add) => add(mailRowOf(await expander.mail(bytes, info))),
    async mails(add) {
      for await (const mail of expander.mails(bytes, info)) add(mailRowOf(mail));
    },
    zip: (add) => packed('zip', add),
    tar: (add) => packed('tar', add),
  };
  // An archive holds the time at which it was made, so its members are compared instead.
  async function packed(format, add) {
    const archive = expander.pack(bytes, { ...info, format });
    const list = ({ path, body, error }) => add([path, digestOf(body), error?.code]);
    await new MimeExpander({ depth: 1 }).walk(archive, list, { filename: `all.${format}` });
  }
  const found = {};
  for (const way of ways ?? Object.keys(WAYS)) found[way] = await rowsFrom(WAYS[way]);
  return JSON.stringify(found);
}
