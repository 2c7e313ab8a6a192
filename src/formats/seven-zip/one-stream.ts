import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import { chargedOnce, run } from './command.js';
import { complaintIn, faultIn } from './complaints.js';

/**
 * The content of a file that holds one stream, and so needs no listing.
 * @param overlooked complaints about what the caller checks for itself
 */
export function decodeOneStream(
  format: string,
  access: RandomAccess,
  context: Context,
  overlooked?: RegExp,
): AsyncGenerator<Buffer> {
  async function* content(): AsyncGenerator<Buffer> {
    let complaint: string | undefined;
    const args = ['x', '-so', '-bso2', '-bsp0', `-t${format}`];
    for await (const output of run({ args, inputs: [{ path: '/a', access }] }, context)) {
      if (typeof output !== 'string') yield output;
      else complaint ??= complaintIn(output)?.replace(/^\/a.*/, 'Cannot open the archive');
    }
    if (complaint !== undefined && !overlooked?.test(complaint)) throw faultIn(complaint, format);
  }
  return chargedOnce(content(), context);
}
