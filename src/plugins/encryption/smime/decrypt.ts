import { WHAT } from '../../../formats/cms/ber-reader.js';
import { type ExpandError, faultOf } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { Attempts } from '../attempts.js';
import { keysOf } from '../given-keys.js';
import { FailedCheck, keyIsLocked, noCertificateFits, noKeyFits } from '../locked.js';
import { asRestOfMail, OPENING_BYTES } from '../plaintext.js';
import { cipherOf } from './content-cipher.js';
import { type EnvelopedData, readEnvelopedData } from './enveloped-data.js';
import { Identity } from './identity.js';
import { type Recipient, recipientsOf, workOf } from './recipients.js';

const DECRYPTED_BYTES_PER_UNIT = 100;

type Named = { name: string; key: Identity };

/** Which key to try on which recipient: first those that a certificate names, and last those that may fit by chance. */
function* pairs(recipients: Recipient[], identities: Named[]): Generator<[Recipient, Identity]> {
  const rankOf = ({ address, isChecked }: Recipient, { addresses }: Identity): number | undefined => {
    if (addresses.has(address)) return 0;
    if (isChecked) return 1;
    return addresses.size === 0 ? 2 : undefined;
  };
  for (const rank of [0, 1, 2])
    for (const { key } of identities)
      for (const recipient of recipients) if (rankOf(recipient, key) === rank) yield [recipient, key];
}

async function decryptContent(data: EnvelopedData, identities: Named[], context: Context): Promise<RandomAccess> {
  const cipher = cipherOf(data);
  let fault: ExpandError | undefined;
  const attempts = new Attempts(context);
  for (const { key } of identities) await key.unlock(context);
  const recipients = recipientsOf(data.recipients);
  for (const [recipient, { key, addresses }] of pairs(recipients, identities)) {
    if (!key) continue;
    // The certificate shows that the key is right, so under GCM bad padding and a bad tag are both damage.
    if (data.mac && addresses.has(recipient.address)) fault ??= new FailedCheck(WHAT);
    await attempts.charge(workOf(key));
    try {
      const contentKey = await recipient.open(key);
      if (contentKey?.length !== cipher.keyBytes) continue;
      await attempts.charge(data.size / DECRYPTED_BYTES_PER_UNIT);
      const plaintext = await context.sourceOf(cipher.decrypt(contentKey)).seekable();
      attempts.succeed(contentKey);
      return plaintext;
    } catch (error) {
      // Under v1.5 a failed check must look like bad padding (RFC 3218, section 2.3.2), and under CBC like a wrong key.
      if (!(error instanceof FailedCheck) || (data.mac && recipient.isChecked)) fault = faultOf(error);
    }
  }
  const locked = identities.find(({ key }) => !key.key);
  if (locked) fault ??= keyIsLocked(WHAT, locked.name);
  const isUntried = recipients.length > 0 && pairs(recipients, identities).next().done;
  throw fault ?? (isUntried ? noCertificateFits(WHAT) : noKeyFits(WHAT));
}

/** If it fails, it does so before its entry, so that the envelope arrives with its bytes. */
export async function* decryptSmime(source: Source, context: Context): AsyncGenerator<Entry> {
  const identities = await keysOf('S/MIME', context, Identity.parse);
  if (identities.length === 0) throw noKeyFits(WHAT);
  const access = await source.seekable();
  let plaintext: RandomAccess | undefined;
  try {
    const data = await readEnvelopedData(access, context);
    plaintext = await decryptContent(data, identities, context);
    const rest = asRestOfMail(await plaintext.read(0, OPENING_BYTES), context);
    yield {
      ...rest?.entry,
      content: readRange(plaintext, rest?.start ?? 0, plaintext.size),
      error: data.fault,
      protection: { isDecrypted: true },
    };
  } finally {
    await plaintext?.close();
    await access.close();
  }
}
