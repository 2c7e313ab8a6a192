// What the engine asks of a message, whether it is a file of its own or lies in a store.
import { MSG_TYPE } from '../../formats/compound/signatures.js';
import type { StoredMail } from '../../formats/entry.js';
import { lazy } from '../../io/lazy.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import { type Context, completed } from '../context.js';
import type { Entry } from '../contract.js';
import { entriesOfMessage, type Message } from './message.js';
import { stepOf } from './path-step.js';

export type FileReader = ReturnType<typeof fileReader>;

const eml = lazy(() => import('./convert/eml.js'));

async function* toEml(message: Message, context: Context): AsyncGenerator<Buffer> {
  yield* (await eml()).writeEml(message, context);
}

export function storedMail(message: Message): StoredMail {
  return {
    envelope: message.envelope,
    expand: (context) => entriesOfMessage(message, completed(context)),
    toEml: (context) => toEml(message, completed(context)),
  };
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

export function fileReader(open: (access: RandomAccess, context: Context) => Promise<Message>) {
  const streaming = <T>(read: (message: Message, context: Context) => AsyncIterable<T>) =>
    async function* (source: Source, context: Context): AsyncGenerator<T> {
      const access = await source.seekable();
      try {
        yield* read(await open(access, context), context);
      } finally {
        await access.close();
      }
    };
  return {
    async describe(source: Source, context: Context): Promise<Pick<Entry, 'headers' | 'message'>> {
      const access = await source.seekable();
      const { envelope } = await open(access, context).finally(() => access.close());
      return { message: envelope, headers: envelope.headers };
    },
    expand: streaming(entriesOfMessage),
    toEml: streaming(toEml),
  };
}
