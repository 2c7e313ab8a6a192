// Reads the fields of a delivery status notification (RFC 3464). An address is never taken from prose.
import type { Part } from '../engine/part.js';
import type { Envelope } from '../formats/envelope.js';
import { parseMessageId } from '../formats/headers/ids.js';
import type { Bounce } from '../formats/mail/bounce.js';
import { KIB } from '../io/limits.js';
import { isDeliveryStatus, looksLikeBounce } from './automatic.js';
import { conversion } from './bodies.js';
import { pause, type Task } from './task.js';
import type { OwnPart } from './wrappers.js';

/** Room for thousands of recipients. */
const LONGEST_REPORT = 512 * KIB;
const HEADER_LENGTH = 64 * KIB;
const LONGEST_VALUE = 4 * KIB;
const LONGEST_ADDRESS = 512;
const CHARACTERS_PER_UNIT = 3;
const SEARCHED_PER_UNIT = 256;
const RECIPIENT_FIELDS = ['final-recipient', 'original-recipient', 'x-actual-recipient'];
const FIELD = /^[ \t]{0,16}((?:final|original|x-actual)-recipient|action|status|diagnostic-code)[ \t]{0,8}:/i;
const CONTINUATION = /^[ \t]+(?![\w-]{1,40}-(?:mta|date|until|id):)\S|^[45]\d\d[ -]/i;
const ADDRESS = /^(?:"[^"]{1,200}"|[^\s"<>@,;:|/()][^\s"<>@,;:()]{0,200})@[^\s"<>@,;()]{1,255}(?=[\s;,]|$)/;
const STATUS = /(?<![\d.])[245]\.\d{1,3}\.\d{1,3}(?!\.?\d)/;
const PASSED_ON = /^\s*\[?(re|aw|fwd?|wg|tr|rv|enc)\s?:/i;
const RETURNED_TYPE = /^(text\/rfc822-headers|message\/(global-headers|rfc822-headers|rfc822|global))$/;

type Fields = Map<string, string>;

/** The fields of each recipient. Servers leave out the blank lines between recipients, and put others between fields. */
function groupsIn(text: string): Fields[] {
  let group: Fields = new Map();
  const groups = [group];
  let last: string | undefined;
  let isComplete = false;
  for (const line of text.split(/\r\n?|\n/)) {
    const field = FIELD.exec(line);
    if (field) {
      last = field[1].toLowerCase();
      if (isComplete || group.has(last)) {
        group = new Map();
        groups.push(group);
      }
      isComplete = false;
      group.set(last, line.slice(field[0].length, LONGEST_VALUE).trim());
    } else if (last && CONTINUATION.test(line)) {
      const value = group.get(last) ?? '';
      if (value.length < LONGEST_VALUE) group.set(last, `${value} ${line.slice(0, LONGEST_VALUE).trim()}`);
    } else {
      last = undefined;
      isComplete ||= !line.trim() && group.has('action') && group.has('status') && group.size > 2;
    }
  }
  return groups;
}

const withoutComments = (value = ''): string => value.replace(/\([^()]*\)/g, '').trim();

/** Without its type, brackets, comments or route. A pipe, a file or an X.400 name gives `undefined`. */
function addressIn(value = ''): string | undefined {
  const typeless = withoutComments(value.slice(0, LONGEST_ADDRESS)).replace(/^(?:[\w/-]{1,20} {0,2};\s*)+/, '');
  const address = (/<([^<>]*@[^<>]*)>/.exec(typeless)?.[1] ?? typeless)
    .trim()
    .replace(/^(?:@[^:]*|smtp|mailto):/i, '')
    .replace(/^(["'])([^"]*)\1$/, '$2')
    // RFC 6533, section 3.
    .replace(/\\x\{(10[0-9a-f]{4}|[0-9a-f]{2,5})\}/gi, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)));
  return ADDRESS.exec(address)?.[0].replace(/\.$/, '');
}

function bounceOf(fields: Fields): Bounce | undefined {
  const recipient = RECIPIENT_FIELDS.map((name) => addressIn(fields.get(name))).find(Boolean);
  const stated = withoutComments(fields.get('action')).toLowerCase();
  const diagnostic = (fields.get('diagnostic-code') ?? '').replace(/^\s*[\w-]{1,40} ?;/, '').trim();
  const status = (STATUS.exec(fields.get('status') ?? '') ?? STATUS.exec(diagnostic))?.[0];
  const code = status ?? /^\d{3}/.exec(fields.get('status') ?? diagnostic)?.[0] ?? '';
  if (!recipient || /^(deliver|relay|expand|success)/.test(stated)) return undefined;
  const isFailed = /^(fail|expire)/.test(stated) || (!stated.startsWith('delay') && code.startsWith('5'));
  if (!isFailed && !stated.startsWith('delay') && !code.startsWith('4')) return undefined;
  const action = isFailed ? 'failed' : 'delayed';
  return { recipient, action, ...(status && { status }), ...(diagnostic && { diagnostic }) };
}

async function bouncesIn(sources: (Part | string)[], task: Task): Promise<Bounce[]> {
  const bounces = new Map<string, Bounce>();
  for (const source of sources) {
    const text = openingOf(source);
    // Most automatic mail has no such field, and a compressed mailbox of it must not use up the allowance.
    const hasFields = /-recipient[ \t]{0,8}:/i.test(text);
    task.work.spend(text.length / (hasFields ? CHARACTERS_PER_UNIT : SEARCHED_PER_UNIT), 'reading a bounce');
    await pause(task);
    if (!hasFields) continue;
    for (const bounce of groupsIn(text).map(bounceOf))
      if (bounce && !bounces.has(bounce.recipient)) bounces.set(bounce.recipient, bounce);
  }
  return [...bounces.values()];
}

function openingOf(source: Part | string, length = LONGEST_REPORT): string {
  if (typeof source === 'string') return source.slice(0, length);
  return source.size <= length ? source.text() : source.body.toString('utf8', 0, length);
}

function failedRecipientsOf({ headers }: Envelope): Bounce[] {
  const listed = openingOf(headers.getAll('x-failed-recipients').join(), HEADER_LENGTH);
  const recipients = new Set(listed.split(/[\s,]+/).map((each) => addressIn(each)));
  return [...recipients].flatMap((recipient) => (recipient ? { recipient, action: 'failed' } : []));
}

const idIn = (source: Part | string): string | undefined =>
  parseMessageId(/^(?:(?:x-)?original-)?message-id:\s{0,80}(\S{1,998})/im.exec(openingOf(source, HEADER_LENGTH))?.[1]);

/** The id of the mail that came back, whole or as its header. */
function returnedIdOf(parts: Part[], report: Envelope | undefined): string | undefined {
  for (const part of parts) {
    if (part.message === report && RETURNED_TYPE.test(part.declaredType ?? ''))
      return part.envelope?.messageId ?? idIn(part);
    if (part.message !== report && part.parent?.message === report) return part.message?.messageId;
  }
  return undefined;
}

interface Report {
  envelope: Envelope;
  isAutomatic: boolean;
  text: string | undefined;
  html: string | undefined;
  own: OwnPart[];
  parts: Part[];
}

/** A status part that lacks the empty line under its header has its first fields there. */
const withHeader = (status: Part): (Part | string)[] => [status, status.headers.raw.toString('utf8', 0, HEADER_LENGTH)];

async function wordsOf({ text = '', html = '' }: Report, task: Task): Promise<string> {
  return /\S/.test(text) || !/-recipient/i.test(html) ? text : (await conversion()).textOfHtml(openingOf(html), task);
}

export async function bouncesOf(report: Report, task: Task): Promise<Bounce[]> {
  const { envelope, isAutomatic, own, parts, text = '' } = report;
  const mayBeFromPerson = !isAutomatic && (/\S/.test(text) || Boolean(report.html));
  // A person who forwards a bounce has written a mail, which must not be dropped as one.
  if (mayBeFromPerson && PASSED_ON.test(envelope.subject ?? '')) return [];
  const ownParts = own.map(({ part }) => part);
  let statuses = ownParts.filter(isDeliveryStatus);
  let bounces = await bouncesIn(statuses.flatMap(withHeader), task);
  if (bounces.length === 0) bounces = failedRecipientsOf(envelope);
  if (bounces.length === 0) {
    // Gateways label the status part as text, or paste it into the body.
    const texts = ownParts.filter(({ type, role }) => /^(text\/plain|multipart\/)/.test(type) && role !== 'body');
    bounces = await bouncesIn([await wordsOf(report, task), ...texts], task);
  }
  // Others wrap the whole report in a mail of their own. So does a person, who may keep its subject.
  const isFromServer = !mayBeFromPerson || looksLikeBounce({ ...envelope, subject: '' });
  if (bounces.length === 0 && statuses.length === 0 && isFromServer) {
    const inner = parts.find(isDeliveryStatus)?.message;
    statuses = parts.filter((part) => isDeliveryStatus(part) && part.message === inner);
    bounces = await bouncesIn(statuses.flatMap(withHeader), task);
  }
  if (bounces.length === 0) return bounces;
  const [status] = statuses;
  const returnedId = returnedIdOf(parts, status?.message ?? envelope) ?? (status && idIn(status));
  const messageId = returnedId ?? idIn(text) ?? parseMessageId(envelope.inReplyTo);
  return messageId ? bounces.map((bounce) => ({ ...bounce, messageId })) : bounces;
}
