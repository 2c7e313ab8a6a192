// Asks a part or a mail for all that is worked out only when it is asked for.
import { ExpandError } from 'mime-expander';

export const isLimit = (error) => error instanceof ExpandError && error.code === 'LIMIT';

/** The engine turns a plugin's own bug into a flag, which must not hide it here. */
export function rethrowBug({ error }) {
  if (/plugin failed/.test(error?.message)) throw error.cause;
}

/** @param apart runs the calls that are synchronous, and so cannot let the event loop run */
export async function exerciseMail(mail, apart = (call) => call()) {
  mail.parts.forEach(rethrowBug);
  const text = await mail.plainText();
  return apart(() => [
    mail.id,
    mail.subject,
    mail.from,
    mail.received,
    mail.flags,
    mail.labels,
    mail.isAutomatic,
    mail.bounces,
    mail.headers.addresses('to'),
    mail.attachments.map(({ id }) => id),
    text,
    mail.htmlWithImages(),
    mail.htmlWithImages(({ id }) => `/${id}`),
  ]);
}
