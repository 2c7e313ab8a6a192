import { Faults } from '../../../formats/faults.js';
import { readZip } from '../../../formats/zip/zip-reader.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { enforce, MIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { chunksOf } from '../chunks.js';
import { checkRecipients, describeMessage } from '../envelope.js';
import type { Attachment } from '../message.js';
import { tagIn } from '../named-tags.js';
import { Properties } from '../properties.js';
import { storedEntry } from '../readers.js';
import { writeMsg } from '../stored/msg-writer.js';
import type { Values } from '../stored/values.js';
import { ENVELOPE_TAGS, TAG, TYPE } from '../tags.js';
import { Attachments } from './attachments.js';
import { type Email, readItems } from './items.js';
import { NAMES, valuesOfEmail, valuesOfLink, valuesOfRecipients } from './to-values.js';

/** Gives the account, unless the mail was kept on the computer, and the folders. */
const MESSAGE = /^(?:Local\/|Accounts\/([^/]+\/))com\.microsoft\.__Messages\/((?:[^/]*\/)*)[^/]*\.xml$/;
const CALENDAR = /\/Calendar\.xml$/;
const LONGEST_SEARCHED = 4 * MIB;

async function loaded(values: Values, properties: Properties): Promise<Properties> {
  for (const [tag, { type, data }] of values)
    if (!('chunks' in data)) properties.defer(tagIn(NAMES, tag) ?? tag, type, { read: async () => data });
  await properties.load(ENVELOPE_TAGS, new Faults());
  return properties;
}

async function entryOf(email: Email, folders: string, files: Attachments, context: Context): Promise<Entry> {
  const people = [...email.addresses.values()].reduce((count, { length }) => count + length, 0);
  checkRecipients(people, context.limits);
  const values = valuesOfEmail(email);
  const recipients = valuesOfRecipients(email);
  const properties = await loaded(values, await Properties.ofMessage(context));
  const listed: Properties[] = [];
  for (const recipient of recipients) listed.push(await loaded(recipient, properties.child()));
  const folder = [...(context.store?.folder ?? []), ...folders.split('/').filter(Boolean)];
  const described = await describeMessage(properties, listed, new Faults(), context, folder);
  const { envelope } = described;
  envelope.replyTo = email.addresses.get('ReplyToAddresses') ?? envelope.replyTo;

  async function* attachments(): AsyncGenerator<Attachment> {
    for (const link of email.links)
      yield { properties: await loaded(valuesOfLink(link), properties.child()), ...files.contentOf(link) };
  }
  async function* asMsg(): AsyncGenerator<Buffer> {
    const whole = email.links.map((link) => {
      const file = files.contentOf(link);
      const data = { size: file.size ?? 0, chunks: () => chunksOf(file) };
      return { values: valuesOfLink(link).set(TAG.attachData, { type: TYPE.binary, data }) };
    });
    yield* writeMsg({ values, recipients, attachments: whole }, NAMES, new Faults());
  }
  return storedEntry(folders, { ...described, attachments }, asMsg());
}

async function readXmlOf(member: Entry, faults: Faults, { limits }: Context): Promise<Buffer> {
  const xml = new ChunkList();
  for await (const chunk of faults.until(chunksOf(member))) {
    xml.push(chunk);
    enforce(limits, 'maxPartBytes', xml.length, 'a message');
  }
  return xml.joinPaced();
}

/** Whether a member is sure to give one entry, as a message or as broken XML. A NUL may mean UTF-16. */
const givesOneEntry = (xml: Buffer): boolean =>
  xml.length <= LONGEST_SEARCHED && !xml.includes(0) && xml.toString('latin1').split(/[<:]email[\s/>]/, 3).length <= 2;

/** The messages in a member, if it is sound. Its attachments are claimed for them, or else given their names. */
async function emailsIn(
  path: string,
  xml: Buffer,
  faults: Faults,
  files: Attachments,
  context: Context,
): Promise<Email[]> {
  const isMessage = MESSAGE.test(path);
  // A calendar arrives as it is, so only names depend on its being well-formed.
  const { emails, links } = await readItems(xml, context.work, isMessage ? faults : new Faults());
  const isSound = isMessage && !faults.first && emails.length > 0;
  for (const link of links) files[isSound ? 'claim' : 'name'](link);
  // The XML is never yielded, so the limits would not see it.
  if (isSound) context.count({ bytes: xml.length });
  return isSound ? emails : [];
}

/** The messages, among the zip's other files; and last the attachments that belong to no message. */
export async function* expandOlm(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  const members = () => readZip(async () => ({ ...access, close: async () => {} }), { ...context, skips: undefined });
  try {
    const files = await Attachments.of(access, context);
    const zipFaults = new Faults();
    const skipped = new Set<string>();
    for await (const member of zipFaults.until(members())) {
      const path = member.filename ?? '';
      if (files.putsOff(path)) continue;
      if (!MESSAGE.test(path) && !CALENDAR.test(path)) {
        yield member;
        continue;
      }
      const faults = new Faults();
      const xml = await readXmlOf(member, faults, context);
      if (context.skips && givesOneEntry(xml) && context.skips()) {
        context.count({ bytes: xml.length });
        skipped.add(path);
        continue;
      }
      const emails = await emailsIn(path, xml, faults, files, context);
      const [, account = '', folders] = MESSAGE.exec(path) ?? [];
      if (emails.length === 0) yield { ...member, content: xml, error: faults.first };
      for (const email of emails) yield await entryOf(email, account + folders, files, context);
    }
    // Only now does it matter which attachments the skipped messages have.
    for await (const member of skipped.size > 0 ? zipFaults.until(members()) : []) {
      const [path, faults] = [member.filename ?? '', new Faults()];
      if (skipped.has(path)) await emailsIn(path, await readXmlOf(member, faults, context), faults, files, context);
    }
    yield* files.unclaimed();
    zipFaults.throwFirst();
  } finally {
    await access.close();
  }
}
