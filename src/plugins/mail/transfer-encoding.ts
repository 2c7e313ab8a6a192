import { Base64Decoder } from '../../codecs/transfer/base64.js';
import { QuotedPrintableDecoder } from '../../codecs/transfer/quoted-printable.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import { UuDecoder } from '../../codecs/transfer/uuencode.js';
import type { HeaderFields } from '../headers/header-fields.js';

/** Gateways decode a body and leave its label: it then opens with a field, markup, a PDF's mark or words. */
const NOT_BASE64 = /^\s{0,8}([\w-]{1,60}:[ \t]|From |<[!?a-zA-Z]|%PDF-|(?:[A-Z]?[a-z]{1,14}[,.]? ){2}[a-z]{1,3} )/;

export const UNENCODED: TransferDecoder = { decode: (chunk) => chunk };

/** In lower case. Senders add quotes, semicolons and comments, and vary the dashes. */
export function transferEncodingOf(fields: HeaderFields): string {
  const label = fields.first('content-transfer-encoding')?.slice(0, 60).toLowerCase();
  return (label && /base-?64|quoted[-_ ]?printable|uue|binary/.exec(label)?.[0].replace(/[-_ ]/, '')) ?? '';
}

/** @param body at least the first `LOOKAHEAD_BYTES` of it, or all there is */
export function decoderFor(encoding: string, body: Buffer): TransferDecoder {
  if (encoding === 'quotedprintable') return new QuotedPrintableDecoder();
  if (encoding === 'uue') return new UuDecoder();
  if (encoding !== 'base64' || NOT_BASE64.test(body.toString('latin1', 0, LOOKAHEAD_BYTES))) return UNENCODED;
  return new Base64Decoder();
}
