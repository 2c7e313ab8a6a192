import { MimeExpander } from 'mime-expander';
import { fieldsOfCard, isCard } from './card.js';

const SHOWN_BYTES = 256 * 1024;
const LINE_FEED = 10;

/** Attachments stay as they were sent, as a mail program shows them. */
export function mailOf(input, info) {
  return new MimeExpander({ depth: 1 }).mail(input, info);
}

/** An appointment or a contact is its card, which is then no attachment. The library gives it last. */
export function filesOf({ kind, attachments }) {
  const card = attachments.findLast(isCard);
  return { card, attachments: attachments.filter((part) => kind === 'mail' || part !== card) };
}

/** A fault is the mail's own, unless it lies in one attached file and the mail goes on after that. */
function faultOf({ error: { code, reason }, role, originalName, filename }) {
  const isOwn = role !== 'attachment' || !originalName || code === 'TRUNCATED' || code === 'ENCRYPTED';
  return { code, reason, filename: isOwn ? undefined : filename };
}

const fileOf = ({ id, filename, type, size, body }) => ({ id, filename, type, size, blob: new Blob([body]) });

export async function readMail({ blob, filename, type, passwords }) {
  const mail = await mailOf(blob, { filename, contentType: type, passwords });
  const { kind, from, sender, to, cc, bcc, replyTo, date, text } = mail;
  const { card, attachments } = filesOf(mail);
  const fields = card && fieldsOfCard(card.text());
  return {
    ...{ kind, from, sender, to, cc, bcc, replyTo, date, text },
    html: mail.htmlWithImages(),
    headers: [...mail.headers],
    attachments: attachments.map(fileOf),
    card: fields && { fields, file: fileOf(card) },
    faults: mail.parts.filter(({ error }) => error).map(faultOf),
  };
}

/** The start of a text, decoded. It is cut at a line's end, since half a character would hide its charset. */
export async function readText({ blob, type, charset }) {
  const isCut = blob.size > SHOWN_BYTES;
  const start = new Uint8Array(await blob.slice(0, SHOWN_BYTES).arrayBuffer());
  const bytes = isCut ? start.subarray(0, start.lastIndexOf(LINE_FEED) + 1 || undefined) : start;
  const contentType = charset ? `${type}; charset=${charset}` : type;
  for await (const part of new MimeExpander({ depth: 0 }).parts(bytes, { contentType })) {
    const text = part.text();
    return { text, isCut, fields: isCard(part) ? fieldsOfCard(text) : undefined };
  }
}
