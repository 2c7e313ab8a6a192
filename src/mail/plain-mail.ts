// Most mail is a sound header and one text. `mail` reads that without a walk, which would take three times as long. It
// asks the same rules, and leaves the mail to the walk as soon as one of them has anything to say.
import { isUint8Array } from '#platform/bytes';
import { defaultName, describe } from '../engine/node.js';
import { checkInfo, type Info } from '../engine/options.js';
import { bufferedPart } from '../engine/part.js';
import type { Settings } from '../engine/settings.js';
import { envelopeOf } from '../formats/headers/envelope.js';
import { MailHeaders } from '../formats/headers/mail-headers.js';
import { isText } from '../formats/mail/roles.js';
import { magic } from '../guessers/magic.js';
import { SAMPLE_BYTES, Sample } from '../guessers/sample.js';
import { asBuffer } from '../io/bytes.js';
import { DEFAULT_LIMITS, type Limits } from '../io/limits.js';
import { overdue } from '../io/pacing.js';
import type { Input } from '../io/source.js';
import { Work } from '../io/work.js';
import { mailPlugin } from '../plugins/mail/index.js';
import { PartLabels } from '../plugins/mail/part-labels.js';
import { LONGEST_HEADER_BYTES, soleTextOf } from '../plugins/mail/sole-text.js';
import { looksLikeBounce, saysAutomatic } from './automatic.js';
import { textOfBody } from './body-text.js';
import { mailOf } from './builder.js';
import type { Mail } from './mail.js';

const MAIL_TYPE = 'message/rfc822';
const AS_MAIL = { filename: undefined, contentType: MAIL_TYPE };
const AS_INPUT = { isBody: false, isInput: true, isLocked: false };
const AS_BODY = { isBody: true, isInput: false, isLocked: false };

function isWithin(
  { maxNesting, maxParts, maxPartBytes, maxTotalBytes, maxHeaderBytes, maxWork }: Limits,
  size: number,
) {
  const hasRoom = maxHeaderBytes >= LONGEST_HEADER_BYTES && (maxWork ?? Number.NaN) >= DEFAULT_LIMITS.maxWork;
  return hasRoom && Math.min(maxNesting, maxParts) >= 1 && size <= Math.min(SAMPLE_BYTES, maxPartBytes, maxTotalBytes);
}

function saysNothing(info: Info): boolean {
  checkInfo(info);
  return (info.filename ?? info.contentType ?? info.select ?? info.after) === undefined && !info.signal?.aborted;
}

/** The bytes of an input that may be read without a walk, if they turn out to be a plain mail. */
export function plainBytesOf(input: Input, info: Info | undefined, settings: Settings): Buffer | undefined {
  if (!isUint8Array(input) || settings.documents || settings.signatures || settings.filenameEncoding) return undefined;
  // Only a walk lets the event loop run.
  const mayRead = isWithin(settings.limits, input.length) && !overdue() && (info === undefined || saysNothing(info));
  return mayRead ? asBuffer(input) : undefined;
}

/** Whether no format that is asked before mail claims the bytes. */
function isNothingElse(sample: Sample): boolean {
  if (!sample.isText) return false;
  for (const plugin of sample.knowledge.textRecognizers) {
    if (plugin === mailPlugin) break;
    if (plugin.recognize?.(sample.contents, sample)) return false;
  }
  return true;
}

/** For the built-in plugins and guessers only. */
export async function plainMailOf(bytes: Buffer, settings: Settings, signal?: AbortSignal): Promise<Mail | undefined> {
  const { limits, knowledge } = settings;
  const work = new Work(limits);
  const sole = soleTextOf(bytes, work);
  if (!sole || !isNothingElse(new Sample(bytes, AS_MAIL, AS_INPUT, knowledge, false))) return undefined;
  const context = { work, readsEnvelopes: true };
  const headers = new MailHeaders(sole.fields, context);
  if (!headers.isReady) {
    if (headers.hasLegacyText) return undefined;
    await headers.prepare();
  }
  const labels = new PartLabels(headers);
  const { contentType, charset, disposition, contentId, modified, statedSize } = labels;
  const type = contentType ?? 'text/plain';
  if (!labels.isReady || labels.filename || !isText(type) || (disposition ?? 'inline') !== 'inline') return undefined;
  const sample = new Sample(sole.content, { filename: undefined, contentType: type }, AS_BODY, knowledge, false);
  if (!sample.isText || magic(sample)) return undefined;
  const message = envelopeOf(headers, context);
  if (saysAutomatic(message) || looksLikeBounce(message)) return undefined;

  const parent = describe({}, '0', undefined);
  parent.type = MAIL_TYPE;
  parent.filename = parent.path = defaultName('0', MAIL_TYPE, knowledge);
  parent.envelope = message;
  const entry = { contentType, charset, disposition, contentId, modified, statedSize, headers, message };
  const info = describe(entry, '1', parent);
  info.type = type;
  info.filename = info.path = defaultName('1', type, knowledge);
  info.role = 'body';
  const buffering = bufferedPart(info, sole.content, bytes.buffer);
  const part = buffering instanceof Promise ? await buffering : buffering;
  const task = { work, signal, supervisor: { limits, check: () => signal?.throwIfAborted() } };
  const decoding = textOfBody(part, type, task);
  const text = typeof decoding === 'string' ? decoding : await decoding;
  const isHtml = type === 'text/html';
  return mailOf('0', message, { text: isHtml ? undefined : text, html: isHtml ? text : undefined }, [part], task);
}
