import {
  addressWords,
  dateWords,
  field,
  listWords,
  literalWords,
  phraseWords,
  storedFields,
  textWords,
} from '../../../formats/writers/mime-fields.js';
import type { Envelope } from '../../contract.js';
import { isSmtp } from '../people.js';

const DESCRIBES_OLD_BODY = /^(content-(?!(language|class)$)|(mime-version|lines|x-ms-tnef-correlator)$)/;

const squeezed = (text = ''): string => text.replace(/\s+/g, ' ').trim();

/** The stored fields, and those that they lack from the envelope. The fields of the body are still to come. */
export function headerOf(envelope: Envelope): Buffer {
  const { headers, subject, from, sender } = envelope;
  // A subject can be edited in Outlook, and a gateway may have rewritten the author. The item has the last word.
  const outdated = [
    squeezed(headers.get('subject')) !== squeezed(subject) && 'subject',
    isSmtp(from?.address) && headers.addresses?.('from')[0]?.address !== from?.address && 'from',
  ];
  const stored = storedFields(headers.raw).fields.filter(
    ([name]) => !DESCRIBES_OLD_BODY.test(name) && !outdated.includes(name),
  );
  const names = new Set(stored.map(([name]) => name));
  const fields = {
    Date: () => dateWords(envelope.date),
    From: () => addressWords(from && [from]),
    Sender: () => addressWords(sender && [sender]),
    'Reply-To': () => addressWords(envelope.replyTo),
    To: () => addressWords(envelope.to),
    Cc: () => addressWords(envelope.cc),
    Bcc: () => addressWords(envelope.bcc),
    Subject: () => textWords(subject),
    'Message-ID': () => literalWords(envelope.messageId),
    'In-Reply-To': () => literalWords(...(envelope.inReplyTo?.split(/ (?=<)/, 100) ?? [])),
    References: () => envelope.references?.flatMap((id) => literalWords(id)) ?? [],
    Keywords: () => listWords(envelope.labels?.map(phraseWords) ?? []),
    'MIME-Version': () => ['1.0'],
  };
  const built = Object.entries(fields).map(([name, words]) =>
    names.has(name.toLowerCase()) ? '' : field(name, words()),
  );
  return Buffer.concat([...stored.map(([, text]) => text), Buffer.from(built.join(''))]);
}
