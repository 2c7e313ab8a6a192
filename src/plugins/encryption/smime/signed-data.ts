import { Base64Decoder } from '../../../codecs/transfer/base64.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY } from '../../../io/bytes.js';
import { ExpandError, isFault, unsupported } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Entry } from '../../contract.js';
import { soleEntry } from '../../sole-entry.js';
import { BerReader, type Element, TAG } from './ber-reader.js';
import { armorOf } from './recognize.js';

const PKCS7 = '2a864886f70d0107';
const OID = { data: `${PKCS7}01`, signed: `${PKCS7}02` };
/** Enveloped, signed and enveloped, encrypted, and authenticated enveloped data. */
const ENCRYPTED = [`${PKCS7}03`, `${PKCS7}04`, `${PKCS7}06`, '2a864886f70d0109100117'];

async function* fromBase64(reader: ByteReader): AsyncGenerator<Buffer> {
  const decoder = new Base64Decoder();
  for await (const chunk of reader.stream()) yield decoder.decode(chunk, false);
  yield decoder.decode(EMPTY, true);
}

/** Walks to the signed content (RFC 5652, section 5). Where there is none, it gives the type that the data has instead. */
async function openContent(input: ByteReader): Promise<{ ber: BerReader; content: Element } | string> {
  await input.fill(KIB);
  const armor = armorOf(input.buffer);
  input.drop(armor ?? 0);
  const ber = new BerReader(armor === undefined ? input : new ByteReader(fromBase64(input)));
  ber.enter(await ber.expect(TAG.sequence));
  const kind = await ber.readOid();
  if (ENCRYPTED.includes(kind))
    throw new ExpandError('ENCRYPTED', "the S/MIME data is encrypted; decrypt it with the recipient's key");
  if (kind !== OID.signed) throw unsupported('S/MIME data that is neither signed nor encrypted');
  ber.enter(await ber.expect(TAG.explicit));
  ber.enter(await ber.expect(TAG.sequence));
  await ber.skip(await ber.expect(TAG.integer));
  const digests = await ber.expect(TAG.set);
  await ber.skip(digests);
  ber.enter(await ber.expect(TAG.sequence));
  const isData = (await ber.readOid()) === OID.data;
  const wrapper = await ber.next();
  if (wrapper) ber.enter(wrapper);
  const content = wrapper && (await ber.next());
  // A timestamp or a Windows catalogue signs a structure, not a file.
  if (content && isData) return { ber, content };
  return digests.length === 0 ? 'application/x-pkcs7-certificates' : 'application/pkcs7-signature';
}

export async function identifySmime(source: Source): Promise<string | undefined> {
  try {
    const opened = await openContent(new ByteReader([await source.peek(16 * KIB)]));
    return typeof opened === 'string' ? opened : undefined;
  } catch (error) {
    // `expand` will meet the same fault, and flag it.
    if (isFault(error)) return undefined;
    throw error;
  }
}

export function expandSmime(source: Source): AsyncIterable<Entry> {
  return soleEntry(source, async (input) => {
    const opened = await openContent(input);
    if (typeof opened === 'string') throw unsupported('signed data without content');
    const { ber, content } = opened;
    async function* readThenCheckEnd(): AsyncGenerator<Buffer> {
      yield* ber.readOctets(content);
      await ber.leave();
    }
    return { content: readThenCheckEnd() };
  });
}
