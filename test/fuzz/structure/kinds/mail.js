import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { simpleParser } from 'mailparser';
import PostalMime from 'postal-mime';
import { ENVELOPE, latin1 } from '../../../support/build.js';
import { CHANGES, leaf, multipart, render } from '../mail-changes.js';

/** A marked file in up to three multiparts or forwarded mails, with a few changes to how that is written. */
export function make(random) {
  const mark = Buffer.concat([latin1('MARK\0'), random.bytes(random.between(60, 400))]);
  const file = leaf(mark, random.pick(['base64', 'base64', 'base64', 'quoted-printable', 'x-uuencode']));
  const multiparts = [];
  let top = file;
  for (let level = random.between(1, 3); level > 0; level--) {
    if (top !== file && random.fraction() < 0.25) top = { fields: ['Content-Type: message/rfc822'], mail: top };
    top = multipart(`b${level}x`, random.fraction() < 0.7 ? ['text', top] : [top, 'text']);
    multiparts.push(top);
  }
  const names = Array.from({ length: random.between(1, 3) }, () => random.pick(Object.keys(CHANGES)));
  for (const name of names) {
    const around = random.pick(multiparts);
    CHANGES[name]({ random, file, around, any: random.pick([file, around]) });
  }
  const text = ENVELOPE + render(top);
  const bytes = latin1(random.fraction() < 0.3 ? text.replaceAll('\r\n', '\n') : text);
  return { name: 'marked.eml', bytes, mark, about: names.join('; ') };
}

/** One mail on each line in, and its files on one line out, all in hex. The two policies parse headers differently. */
const PYTHON = `
import sys, email, email.policy
for line in sys.stdin:
    files = []
    for policy in (email.policy.compat32, email.policy.default):
        try:
            for part in email.message_from_bytes(bytes.fromhex(line), policy=policy).walk():
                files.append((part.get_payload(decode=True) or b"").hex())
        except Exception:
            pass
    print(",".join(files), flush=True)
`;
let python;
let answers;

async function readWithPython(bytes) {
  python ??= spawn('python3', ['-c', PYTHON], { stdio: ['pipe', 'pipe', 'inherit'] });
  answers ??= createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  python.stdin.write(`${bytes.toString('hex')}\n`);
  return (await answers.next()).value.split(',').map((hex) => Buffer.from(hex, 'hex'));
}

const contentsOf = ({ attachments }) => attachments.map(({ content }) => Buffer.from(content));

export const readers = {
  mailparser: async (bytes) => contentsOf(await simpleParser(bytes, { skipHtmlToText: true, skipTextToHtml: true })),
  'postal-mime': async (bytes) => contentsOf(await PostalMime.parse(bytes)),
  ...(spawnSync('python3', ['--version']).status === 0 && { python: readWithPython }),
};
