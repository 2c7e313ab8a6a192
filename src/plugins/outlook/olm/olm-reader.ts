import { allCharsets } from '../../../codecs/text/charsets.js';
import { readZip } from '../../../formats/zip/zip-reader.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { enforce } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { chunksOf } from '../chunks.js';
import { checkRecipients, describeMessage } from '../envelope.js';
import { Faults } from '../faults.js';
import type { Attachment } from '../message.js';
import { tagIn } from '../named-tags.js';
import { checkSize, Properties } from '../properties.js';
import { storedEntry } from '../stored/entry.js';
import { writeMsg } from '../stored/msg-writer.js';
import type { Values } from '../stored/values.js';
import { TAG, TYPE } from '../tags.js';
import { Attachments } from './attachments.js';
import { type Email, readItems } from './items.js';
import { withoutForbiddenReferences } from './references.js';
import { NAMES, valuesOfEmail, valuesOfLink, valuesOfRecipients } from './to-values.js';

/** Gives the account, unless the mail was kept on the computer, and the folders. */
const MESSAGE = /^(?:Local\/|Accounts\/([^/]+\/))com\.microsoft\.__Messages\/((?:[^/]*\/)*)[^/]*\.xml$/;
const CALENDAR = /\/Calendar\.xml$/;

async function propertiesOf(values: Values, message?: Properties): Promise<Properties> {
  const properties = new Properties(await allCharsets(), message);
  for (const [tag, { type, data }] of values)
    if (!('chunks' in data)) properties.set(tagIn(NAMES, tag) ?? tag, type, data);
  return properties;
}

async function entryOf(email: Email, folders: string, files: Attachments, context: Context): Promise<Entry> {
  checkRecipients(
    [...email.addresses.values()].reduce((count, { length }) => count + length, 0),
    context.limits,
  );
  const values = valuesOfEmail(email);
  for (const [tag, { data }] of values) if (Buffer.isBuffer(data)) checkSize(tag, data.length, context.limits);
  const recipients = valuesOfRecipients(email);
  const properties = await propertiesOf(values);
  const listed: Properties[] = [];
  for (const recipient of recipients) listed.push(await propertiesOf(recipient, properties));
  const faults = new Faults();
  const folder = [...(context.store?.folder ?? []), ...folders.split('/').filter(Boolean)];
  const described = await describeMessage(properties, listed, faults, context, folder);
  const { envelope } = described;
  envelope.replyTo = email.addresses.get('ReplyToAddresses') ?? envelope.replyTo;

  async function* attachments(): AsyncGenerator<Attachment> {
    for (const link of email.links)
      yield { properties: await propertiesOf(valuesOfLink(link), properties), ...files.contentOf(link) };
  }
  async function* asMsg(): AsyncGenerator<Buffer> {
    const whole = email.links.map((link) => {
      const data = { size: files.sizeOf(link), chunks: () => chunksOf(files.contentOf(link)) };
      return { values: valuesOfLink(link).set(TAG.attachData, { type: TYPE.binary, data }) };
    });
    yield* writeMsg({ values, recipients, attachments: whole }, NAMES, new Faults());
  }
  return storedEntry(folders, { ...described, properties, faults, attachments }, asMsg());
}

/** The messages in a member, or else the member as it is. */
async function* entriesOfXml(entry: Entry, files: Attachments, context: Context): AsyncGenerator<Entry> {
  const faults = new Faults();
  const xml = new ChunkList();
  for await (const chunk of faults.until(chunksOf(entry))) {
    xml.push(chunk);
    enforce(context.limits, 'maxPartBytes', xml.length, 'a message');
  }
  const content = await xml.joinPaced();
  const [isMessage, account = '', folders] = MESSAGE.exec(entry.filename ?? '') ?? [];
  // A calendar arrives as it is, so only names depend on its being well-formed.
  const xmlFaults = isMessage ? faults : new Faults();
  const { emails, links } = await readItems(withoutForbiddenReferences(content, context.work), context, xmlFaults);
  if (!isMessage || faults.first || emails.length === 0) {
    for (const link of links) files.name(link);
    return yield { ...entry, content, error: faults.first };
  }
  // The XML is never yielded, so the limits would not see it.
  context.count({ bytes: xml.length });
  for (const link of links) files.claim(link);
  for (const email of emails) yield await entryOf(email, account + folders, files, context);
}

/** The messages, among the zip's other files; and last the attachments that belong to no message. */
export async function* expandOlm(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const files = await Attachments.of(access, context);
    const faults = new Faults();
    for await (const entry of faults.until(readZip(async () => ({ ...access, close: async () => {} }), context))) {
      const path = entry.filename ?? '';
      if (files.putsOff(path)) continue;
      if (MESSAGE.test(path) || CALENDAR.test(path)) yield* entriesOfXml(entry, files, context);
      else yield entry;
    }
    yield* files.unclaimed();
    faults.throwFirst();
  } finally {
    await access.close();
  }
}
