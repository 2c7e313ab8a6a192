import { concat, ENVELOPE } from '../build.js';

export const tinyParts = (count) =>
  concat(ENVELOPE, 'Content-Type: multipart/mixed; boundary=b\r\n\r\n', '--b\r\n\r\nx\r\n'.repeat(count), '--b--\r\n');

export const hostile = {
  'a mail of 300,000 tiny parts': () => ({ input: tinyParts(300_000), method: 'mail' }),
};
