// The file that is made from the fields of an appointment, a meeting's message, a task or a contact.
import { lazy } from '../../io/lazy.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import type { Described } from './envelope.js';
import { stepOf } from './path-step.js';
import { kindOf, methodOf } from './record.js';

const FORMATS = {
  appointment: { type: 'text/calendar', extension: 'ics', load: lazy(() => import('./convert/appointment.js')) },
  task: { type: 'text/calendar', extension: 'ics', load: lazy(() => import('./convert/task.js')) },
  contact: { type: 'text/vcard', extension: 'vcf', load: lazy(() => import('./convert/contact.js')) },
};

export interface GeneratedEntry extends Entry {
  isGenerated?: boolean;
  /** A calendar's, which MIME repeats in its type. */
  method?: string;
}

export function generatedEntry(message: Described, context: Context): GeneratedEntry | undefined {
  const method = methodOf(message.properties);
  const kind = method ? 'appointment' : kindOf(message.properties);
  if (kind !== 'appointment' && kind !== 'task' && kind !== 'contact') return undefined;
  const { type, extension, load } = FORMATS[kind];
  async function* content(): AsyncGenerator<Buffer> {
    yield* (await load()).write(message, context);
  }
  return {
    content: content(),
    filename: `${stepOf(message.envelope.subject, kind)}.${extension}`,
    impliedType: type,
    charset: 'utf-8',
    isGenerated: true,
    method: kind === 'contact' ? undefined : (method ?? 'PUBLISH'),
  };
}
