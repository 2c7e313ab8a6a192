// Most mail is a sound header and a text. `mail` reads that without a walk, which would take over twice as long. It
// uses the same parser and rules, and leaves the mail to the walk as soon as one of them has anything to say.
import { isUint8Array } from '#platform/bytes';
import { defaultName, describe } from '../engine/node.js';
import { checkInfo, type Info } from '../engine/options.js';
import { bufferedPart, type Part } from '../engine/part.js';
import type { Settings } from '../engine/settings.js';
import { magic, recognizersFor } from '../guessers/magic.js';
import { SAMPLE_BYTES, Sample } from '../guessers/sample.js';
import type { TypeKnowledge } from '../guessers/type-knowledge.js';
import { asBuffer } from '../io/bytes.js';
import { ExpandError } from '../io/expand-error.js';
import { DEFAULT_LIMITS, type Limits } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import type { Input } from '../io/source.js';
import { Work } from '../io/work.js';
import type { ExpanderPlugin, PartInfo, PlainText } from '../plugins/contract.js';
import { looksLikeBounce, saysAutomatic } from './automatic.js';
import { isBlank } from './body-choice.js';
import { textOfBody } from './body-text.js';
import { mailOf } from './builder.js';
import type { Mail } from './mail.js';

const MAIL_TYPE = 'message/rfc822';
const AS_MAIL = { filename: undefined, contentType: MAIL_TYPE };
const AS_INPUT = { isBody: false, isInput: true, isLocked: false };
const AS_BODY = { isBody: true, isInput: false, isLocked: false };

/** Whether no limit can matter to a plain mail of this size. */
function isWithin(limits: Limits, size: number): boolean {
  const { maxNesting, maxParts, maxPartBytes, maxTotalBytes, maxHeaderBytes, maxWork = 0 } = limits;
  const room = Math.min(SAMPLE_BYTES, maxPartBytes, maxTotalBytes, maxHeaderBytes);
  return size <= room && Math.min(maxNesting, maxParts) >= 2 && maxWork >= DEFAULT_LIMITS.maxWork;
}

function saysNothing(info: Info): boolean {
  checkInfo(info);
  return (info.filename ?? info.contentType ?? info.select ?? info.after) === undefined;
}

/** The bytes of an input that may be read without a walk, if they turn out to be a plain mail. */
export function plainBytesOf(input: Input, info: Info | undefined, settings: Settings): Buffer | undefined {
  if (!isUint8Array(input) || settings.documents || settings.signatures || settings.filenameEncoding) return undefined;
  const mayRead = isWithin(settings.limits, input.length) && (info === undefined || saysNothing(info));
  return mayRead ? asBuffer(input) : undefined;
}

/** Whether no format that is asked before mail claims the bytes. */
function isNothingElse(sample: Sample, mailPlugin: ExpanderPlugin): boolean {
  if (!sample.isText) return false;
  for (const plugin of recognizersFor(sample)) {
    if (plugin === mailPlugin) break;
    if (plugin.recognize?.(sample.contents, sample)) return false;
  }
  return true;
}

function isAsLabelled({ content, type }: PlainText, knowledge: TypeKnowledge): boolean {
  const sample = new Sample(content, { filename: undefined, contentType: type }, AS_BODY, knowledge, false);
  return sample.isText && !magic(sample);
}

function typed(info: PartInfo, type: string, knowledge: TypeKnowledge): PartInfo {
  info.type = type;
  info.filename = info.path = defaultName(info.id, type, knowledge);
  return info;
}

/** For the built-in plugins and guessers only. */
export async function plainMailOf(bytes: Buffer, settings: Settings, signal?: AbortSignal): Promise<Mail | undefined> {
  const { limits, knowledge } = settings;
  if (overdue()) await breathe();
  signal?.throwIfAborted();
  const work = new Work(limits);
  const plugin = knowledge.about(MAIL_TYPE)?.plugin;
  let texts: PlainText[] | undefined;
  try {
    const reading = plugin?.plainTexts?.(bytes, work);
    texts = reading instanceof Promise ? await reading : reading;
  } catch (error) {
    // The walk meets the same limit, and can say where.
    if (!(error instanceof ExpandError)) throw error;
  }
  if (!texts || !plugin || texts[0].type === texts.at(1)?.type) return undefined;
  const { message } = texts[0];
  if (saysAutomatic(message) || looksLikeBounce(message)) return undefined;
  if (!isNothingElse(new Sample(bytes, AS_MAIL, AS_INPUT, knowledge, false), plugin)) return undefined;

  const parent = typed(describe({}, '0', undefined), MAIL_TYPE, knowledge);
  parent.envelope = message;
  const parts: Part[] = [];
  const task = { work, signal, supervisor: { limits, check: () => signal?.throwIfAborted() } };
  const bodies: Pick<Mail, 'text' | 'html'> = { text: undefined, html: undefined };
  for (const entry of texts) {
    if (!isAsLabelled(entry, knowledge)) return undefined;
    const info = typed(describe(entry, String(parts.length + 1), parent), entry.type, knowledge);
    info.role = 'body';
    const buffering = bufferedPart(info, entry.content, bytes.buffer);
    const part = buffering instanceof Promise ? await buffering : buffering;
    if (texts.length > 1 && isBlank({ part })) return undefined;
    const decoding = textOfBody(part, entry.type, task);
    bodies[entry.type === 'text/html' ? 'html' : 'text'] = typeof decoding === 'string' ? decoding : await decoding;
    parts.push(part);
  }
  return mailOf('0', message, bodies, parts, task);
}
