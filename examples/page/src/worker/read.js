import { MimeExpander } from 'mime-expander';

const SHOWN_BYTES = 256 * 1024;
const LINE_FEED = 10;

export async function readMail({ blob, filename, type }) {
  const mail = await new MimeExpander({ depth: 1 }).mail(blob, { filename, contentType: type });
  const { from, to, cc, bcc, replyTo, date, text, headers } = mail;
  return { from, to, cc, bcc, replyTo, date, text, html: mail.htmlWithImages(), headers: [...headers] };
}

/** The start of a text, decoded. It is cut at a line's end, since half a character would hide its charset. */
export async function readText({ blob, type, charset }) {
  const isCut = blob.size > SHOWN_BYTES;
  const start = new Uint8Array(await blob.slice(0, SHOWN_BYTES).arrayBuffer());
  const bytes = isCut ? start.subarray(0, start.lastIndexOf(LINE_FEED) + 1 || undefined) : start;
  const contentType = charset ? `${type}; charset=${charset}` : type;
  for await (const part of new MimeExpander({ depth: 0 }).parts(bytes, { contentType })) {
    return { text: part.text(), isCut };
  }
}
