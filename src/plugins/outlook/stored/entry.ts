import { MSG_TYPE } from '../../../formats/compound/signatures.js';
import type { Entry } from '../../contract.js';
import type { Message } from '../message.js';
import { stepOf } from '../path-step.js';
import { storedMail } from '../readers.js';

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
