import type { MailFlag } from '../index.js';
import type { InputFile } from './inputs.js';
import type { Job } from './job.js';
import { EXIT, raiseStatus } from './status.js';
import { inert, print } from './terminal.js';

const MAILDIR_LETTERS: Record<MailFlag, string> = { seen: 'S', answered: 'R', flagged: 'F', draft: 'D', deleted: 'T' };

/** A Maildir keeps them at the end of a file's name. Windows allows no colon there. */
function maildirFlagsOf(path: string): string[] | undefined {
  const letters = /[:;!]2,([A-Za-z]*)$/.exec(path)?.[1];
  if (letters === undefined) return undefined;
  return Object.entries(MAILDIR_LETTERS).flatMap(([flag, letter]) => (letters.includes(letter) ? flag : []));
}

/** Prints a line of JSON for each mail of one input. */
export async function printMails(file: InputFile, job: Job): Promise<void> {
  const { input, info } = await job.open(file);
  for await (const mail of job.expander.mails(input, { ...info, select: undefined })) {
    if (mail.errors.length > 0) raiseStatus(EXIT.flagged);
    const { headers, html, parts, inline, ...record } = mail;
    const attachments = mail.attachments.filter(info.select).map((part) => {
      const { headers, parent, message, envelope, body, ...fields } = part;
      return fields;
    });
    const flags = maildirFlagsOf(file.path) ?? mail.flags;
    const line = JSON.stringify({ input: file.path, ...record, flags, text: await mail.plainText(), attachments });
    job.progress.clear();
    await print(inert(line));
  }
}
