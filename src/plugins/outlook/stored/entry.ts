import { MSG_TYPE } from '../../../formats/compound/signatures.js';
import type { Entry } from '../../contract.js';
import type { Message } from '../message.js';
import { storedMail } from '../readers.js';

const LONGEST_NAME = 120;

/** A subject or a folder's name as one step of a path. */
export function stepOf(name: string | undefined, fallback: string): string {
  const short = name?.slice(0, LONGEST_NAME).replace(/[\ud800-\udbff]$/, '');
  return short?.replace(/[/\\]/g, '_').trim() || fallback;
}

/**
 * A message in a store, named by its subject as Outlook would save it.
 *
 * @param folders each with its slash
 * @param content the message as a `.msg`
 */
export function storedEntry(folders: string, message: Message, content: Entry['content']): Entry {
  const { subject, date, headers } = message.envelope;
  const filename = `${folders}${stepOf(subject, 'message')}.msg`;
  return { filename, impliedType: MSG_TYPE, modified: date, headers, mail: { stored: storedMail(message) }, content };
}
