// An Outlook message as a MIME mail ([MS-OXCMAIL], section 2.1).

import { Faults } from '../../../formats/faults.js';
import {
  base64Entity,
  isSafeUnencoded,
  type MimeEntity,
  multipartEntity,
  unencodedEntity,
} from '../../../formats/writers/mime-entities.js';
import { field, literalWords, storedFields, valueWords } from '../../../formats/writers/mime-fields.js';
import { unlessFault } from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import { sharedRegistry } from '../../../registry/shared-registry.js';
import type { Context } from '../../context.js';
import { hasNativeRtf, plainTextOf } from '../bodies.js';
import { chunksOf, firstBytes, isRereadable } from '../chunks.js';
import { entriesOfMessage, type Message, type MessageEntry } from '../message.js';
import { headerOf } from './eml-header.js';

const UNKNOWN = 'application/octet-stream';
const WRAPPER_HEADER_BYTES = 256 * KIB;
const DER_SEQUENCE = 0x30;
/** By the identifier with which the content opens (RFC 8551, section 3.2.2). */
const SMIME_TYPES = {
  'signed-data': '2a864886f70d010702',
  'enveloped-data': '2a864886f70d010703',
  'authEnveloped-data': '2a864886f70d0109100117',
  'compressed-data': '2a864886f70d0109100109',
};
/** A part's pieces pass through each message around it, so its work grows with their number. */
const WORK = { part: 50, headerByte: 1 / 8 };

function typeOf({ contentType, impliedType, filename = '' }: MessageEntry): string {
  const stated = /^\s*([\w.+-]{1,127}\/[\w.+-]{1,127})\s*(;|$)/
    .exec(contentType ?? impliedType ?? '')?.[1]
    .toLowerCase();
  const extension = /\.(\w{1,20})$/.exec(filename.slice(-21))?.[1];
  return stated ?? (extension && sharedRegistry.mimeTypeOf(extension)?.type) ?? UNKNOWN;
}

function fieldsOf(entry: Partial<MessageEntry>, type: string, parameters?: Record<string, string | undefined>): string {
  const { role, contentId, method } = entry;
  const filename = entry.originalName ?? entry.filename;
  const charset = entry.charset ?? /;\s?charset="?([\w.:+-]{1,60})/i.exec(entry.contentType ?? '')?.[1];
  const disposition = role === 'body' ? [] : valueWords(role === 'inline' ? role : 'attachment', { filename });
  return [
    field('Content-Type', valueWords(type, { charset, method, ...parameters })),
    field('Content-Disposition', disposition),
    field('Content-ID', literalWords(contentId && `<${contentId}>`)),
    field('Content-Location', literalWords(entry.mail?.entity?.location)),
    field('Content-Base', literalWords(entry.mail?.entity?.base)),
  ].join('');
}

/** RFC 2017, and RFC 2046, section 5.2.3. */
function linkEntity(entry: MessageEntry, link: string): MimeEntity {
  const isUrl = /^[a-z][\w+.-]+:/i.test(link);
  const parameters = isUrl ? { 'access-type': 'URL', URL: link } : { 'access-type': 'local-file', name: link };
  const outer = fieldsOf({ filename: entry.filename }, 'message/external-body', parameters);
  return unencodedEntity(outer, [Buffer.from(`Content-Type: ${typeOf(entry)}\r\n\r\n`)]);
}

/** Writes one message. Its entries are listed first, which reads none of its attachments. */
class MailWriter {
  readonly #context: Context;
  readonly #faults: Faults;
  /** How many messages lie around it. */
  readonly #depth: number;

  constructor(context: Context, faults: Faults, depth: number) {
    this.#context = context;
    this.#faults = faults;
    this.#depth = depth;
  }

  /** `kept` is set if the mail has stored bytes of MIME as its body. */
  async write(message: Message): Promise<{ mail: MimeEntity; kept?: MessageEntry }> {
    const { limits, nesting, work } = this.#context;
    enforce(limits, 'maxNesting', nesting + this.#depth, 'the nesting of messages');
    const entries: MessageEntry[] = [];
    for await (const entry of this.#faults.until(entriesOfMessage(message, this.#context))) {
      work.spend(WORK.part * (1 + this.#depth), 'writing a mail');
      this.#context.count({ entries: 1 });
      entries.push(entry);
      // A link and an armored body are written as they are, so nothing is wrong with the mail.
      if (!entry.link && !(entry.role === 'body' && entry.error?.code === 'ENCRYPTED')) this.#faults.note(entry.error);
    }
    const header = headerOf(message.envelope);
    work.spend(WORK.part * 2 + header.length * WORK.headerByte, 'writing a mail');
    const { body, kept } = (await this.#signedBody(entries)) ?? { body: await this.#composedBody(message, entries) };
    async function* mail(): MimeEntity {
      yield header;
      yield* body;
    }
    return { mail: mail(), kept };
  }

  /** A signed or encrypted mail is its wrapper. The bodies beside that are Outlook's copies of what it holds. */
  async #signedBody(entries: MessageEntry[]): Promise<{ body: MimeEntity; kept?: MessageEntry } | undefined> {
    const wrapper = entries.find(({ mail, content }) => mail?.isWrapper && isRereadable(content));
    if (!wrapper) return undefined;
    const files = entries.filter((entry) => entry !== wrapper && entry.role !== 'body' && !entry.isGenerated);
    const opening = await firstBytes(this.#chunksOf(wrapper), WRAPPER_HEADER_BYTES);
    const beside = (body: MimeEntity): MimeEntity => (files.length > 0 ? this.#mixed([body], files) : body);
    if (opening[0] === DER_SEQUENCE) {
      const [kind] = Object.entries(SMIME_TYPES).find(([, id]) => opening.toString('hex', 0, 24).includes(id)) ?? [];
      const name = 'smime.p7m';
      const labels = fieldsOf({ filename: name }, 'application/pkcs7-mime', { 'smime-type': kind, name });
      return { body: beside(base64Entity(labels, this.#chunksOf(wrapper))) };
    }
    const { fields, bodyStart } = storedFields(opening);
    if (!fields.some(([name]) => name === 'content-type') || bodyStart === WRAPPER_HEADER_BYTES) return undefined;
    if (files.length > 0 && !(await this.#isSafe(wrapper))) return undefined;
    const own = Buffer.concat(fields.filter(([name]) => name.startsWith('content-')).map(([, text]) => text));
    return { body: beside(unencodedEntity(own, this.#chunksOf(wrapper, bodyStart))), kept: wrapper };
  }

  async #composedBody({ properties }: Message, entries: MessageEntry[]): Promise<MimeEntity> {
    const bodyOf = (type: string) => entries.find(({ role, impliedType }) => role === 'body' && impliedType === type);
    const [text, html] = [plainTextOf(properties, this.#context.work), bodyOf('text/html')];
    const rtf = (await hasNativeRtf(properties)) ? bodyOf('application/rtf') : undefined;
    const pictures = new Set(html && entries.filter(({ role }) => role === 'inline'));
    const forms = [text, rtf, html].filter((form) => form !== undefined).map((form) => this.#part(form));
    if (pictures.size > 0) {
      const page = [...forms.splice(-1), ...[...pictures].map((picture) => this.#part(picture))];
      forms.push(multipartEntity('related', this.#depth, page, { type: 'text/html' }));
    }
    const body = forms.length > 1 ? [multipartEntity('alternative', this.#depth, forms)] : forms;
    // An OLE object that only wraps a file has that file among the entries.
    const files = entries.filter((entry) => entry.role !== 'body' && entry.role !== 'sidecar' && !pictures.has(entry));
    return files.length > 0 ? this.#mixed(body, files) : (body[0] ?? unencodedEntity('', []));
  }

  #mixed(body: MimeEntity[], files: MessageEntry[]): MimeEntity {
    const report = files.find(({ role }) => role === 'report');
    const parts = [...body, ...files.map((file) => this.#part(file))];
    if (!report) return multipartEntity('mixed', this.#depth, parts);
    return multipartEntity('report', this.#depth, parts, { 'report-type': typeOf(report).split('/')[1] });
  }

  /** A mail may not be in base64 (RFC 2046, section 5.2.1), so one that cannot stand as it is becomes a plain file. */
  async *#part(entry: MessageEntry): MimeEntity {
    if (entry.link) return yield* linkEntity(entry, entry.link);
    const embedded = entry.open && (await this.#faults.tolerate(entry.open()));
    const written = embedded && (await new MailWriter(this.#context, this.#faults, this.#depth + 1).write(embedded));
    const type = written ? 'message/rfc822' : typeOf(entry);
    const content = written?.mail ?? this.#chunksOf(entry);
    const labels = written ? { ...entry, originalName: emlName(entry) } : entry;
    const stored = written ? written.kept : entry;
    if (type.startsWith('message/') && (!stored || (await this.#isSafe(stored))))
      yield* unencodedEntity(`${fieldsOf(labels, type)}Content-Transfer-Encoding: 8bit\r\n`, content);
    else yield* base64Entity(fieldsOf(labels, /^(message|multipart)\//.test(type) ? UNKNOWN : type), content);
  }

  async #isSafe({ content }: MessageEntry): Promise<boolean> {
    const { count } = this.#context;
    async function* counted(): AsyncGenerator<Buffer> {
      for await (const chunk of chunksOf({ content })) {
        count({ bytes: chunk.length });
        yield chunk;
      }
    }
    return isRereadable(content) && ((await unlessFault(isSafeUnencoded(counted()))) ?? false);
  }

  async *#chunksOf({ content }: MessageEntry, start = 0): AsyncGenerator<Buffer> {
    let position = 0;
    for await (const chunk of this.#faults.until(chunksOf({ content }))) {
      if (position + chunk.length > start) yield chunk.subarray(Math.max(0, start - position));
      position += chunk.length;
    }
  }
}

const emlName = ({ originalName, filename }: MessageEntry): string | undefined =>
  (originalName ?? filename)?.replace(/\.(msg|tnef)$/i, '.eml');

/** Streams all that can be read of the message, and then throws its first fault. */
export async function* writeEml(message: Message, context: Context): AsyncGenerator<Buffer> {
  const faults = new Faults();
  yield* (await new MailWriter(context, faults, 0).write(message)).mail;
  faults.throwFirst();
}
