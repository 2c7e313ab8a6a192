import { QuotedPrintableDecoder } from '../../codecs/transfer/quoted-printable.js';
import type { TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import { UuDecoder } from '../../codecs/transfer/uuencode.js';
import { ambiguous, damaged, type ExpandError } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { Base64Body } from './base64-body.js';
import type { Encoding } from './transfer.js';

export type BodyDecoder = TransferDecoder & Partial<Pick<Base64Body, 'isAmbiguous' | 'hasFooter' | 'endsInGroup'>>;

const UNCHANGED: BodyDecoder = { decode: (chunk) => chunk };

export function decoderFor(encoding: Encoding | undefined, work: Work): BodyDecoder {
  if (encoding === undefined) return UNCHANGED;
  if (encoding === 'base64') return new Base64Body(work);
  return encoding === 'uuencode' ? new UuDecoder() : new QuotedPrintableDecoder();
}

/** @param holder what was decoded, as in `'the part'` */
export function decodingFault({ problem, isAmbiguous }: BodyDecoder, holder: string): ExpandError | undefined {
  return problem === undefined ? undefined : (isAmbiguous ? ambiguous : damaged)(`${holder} holds ${problem}`);
}
