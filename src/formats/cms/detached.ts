import { ByteReader } from '../../io/byte-reader.js';
import { LF } from '../../io/bytes.js';
import { damaged, faultOf } from '../../io/expand-error.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import type { Signature } from '../part-info.js';
import { UNCHECKED_OPENPGP } from '../pgp-armor.js';
import { TAG } from './ber-reader.js';
import { enterContent, enterEncapsulated, KIND, openContentInfo, readLastFields } from './content-info.js';
import { isContentInfo } from './recognize.js';
import { SignedContent } from './signed-content.js';
import { failedBy, Verifier } from './verify.js';

/**
 * The signatures of a `multipart/signed`, of which there is always at least one.
 * @param content the first part as it is stored, with its header
 * @param type of the signature's part, or else the multipart's protocol
 * @param newline the byte at which the mail's parser ends its lines
 */
export async function checkDetached(
  content: RandomAccess,
  signature: Buffer | undefined,
  type: string | undefined,
  context: Context,
  newline = LF,
): Promise<Signature[]> {
  if (!signature?.length) return [{ status: 'broken', problem: 'the signature is missing' }];
  if (/pgp/i.test(type ?? '') || signature.subarray(0, 80).includes('-----BEGIN PGP'))
    return [{ ...UNCHECKED_OPENPGP }];
  if (type && !/pkcs|cms|octet-stream/i.test(type) && !isContentInfo(signature))
    return [{ status: 'unchecked', problem: 'the signature is neither S/MIME nor OpenPGP' }];
  const verifier = new Verifier(context);
  try {
    const { kind, ber } = await openContentInfo(new ByteReader([signature]), context.work);
    await enterContent(ber);
    await ber.skip(await ber.expect(TAG.set));
    const inner = await enterEncapsulated(ber);
    if (kind !== KIND.signed || inner.kind !== KIND.data) throw damaged('the signature is not one of a mail');
    // Some senders put a copy of the content here. It is the first part that counts.
    if (inner.content) await ber.skip(inner.content);
    await readLastFields(ber, (field) => verifier.read(ber, field));
  } catch (error) {
    return [failedBy(faultOf(error))];
  }
  const stored = new SignedContent(content, context);
  const readings = (await stored.isSavedWith(newline)) ? [new SignedContent(content, context, newline)] : [];
  // Lines that end in CR alone would split the signed bytes into other parts than the signer meant.
  return verifier.check(newline === LF ? [...readings, stored] : readings);
}
