import { Base64Decoder } from '../../codecs/transfer/base64.js';
import { ByteReader } from '../../io/byte-reader.js';
import { EMPTY, isPadding } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { BerReader, type Element, TAG, WHAT } from './ber-reader.js';
import { armorOf, MOST_LAYERS } from './recognize.js';

const PKCS7 = '2a864886f70d0107';
const SMIME = '2a864886f70d01091001';
export const KIND = {
  data: `${PKCS7}01`,
  signed: `${PKCS7}02`,
  enveloped: `${PKCS7}03`,
  signedAndEnveloped: `${PKCS7}04`,
  encrypted: `${PKCS7}06`,
  compressed: `${SMIME}09`,
  authEnveloped: `${SMIME}17`,
  timestamped: `${SMIME}1f`,
};
/** The depth of the fields of every kind of content. */
export const FIELDS = 3;
const RULE = '-----';
const END_LINE = /^-----END [\w #]{1,30}-----/;

/** The outermost structure (RFC 5652, section 3), read up to its content. */
export interface ContentInfo {
  kind: string;
  ber: BerReader;
  /** Reads to the end of the input, where nothing but padding may be left. */
  end(): Promise<void>;
}

/** Anything but padding behind the data may be a file. */
async function checkEnd(reader: ByteReader): Promise<void> {
  if (await reader.skipWhile(isPadding)) throw damaged(`unknown bytes follow ${WHAT}`);
}

/** One layer of base64. */
interface Layer {
  text: ByteReader;
  decoder: Base64Decoder;
}

async function* fromBase64({ text: reader, decoder }: Layer): AsyncGenerator<Buffer> {
  for (let isLast = false; !isLast; ) {
    const hasMore = await reader.fill(KIB);
    const rule = reader.buffer.indexOf(RULE);
    isLast = rule >= 0 || !hasMore;
    yield decoder.decode(reader.take(rule >= 0 ? rule : reader.buffer.length - (isLast ? 0 : RULE.length)), false);
  }
  yield decoder.decode(EMPTY, true);
}

async function checkBase64End({ text, decoder }: Layer): Promise<void> {
  if (decoder.problem) throw damaged(`${WHAT} holds ${decoder.problem}`);
  await text.fill(KIB);
  text.drop(END_LINE.exec(text.buffer.toString('latin1', 0, KIB))?.[0].length ?? 0);
  await checkEnd(text);
}

export async function openContentInfo(input: ByteReader, work: Work): Promise<ContentInfo> {
  let reader = input;
  const layers: Layer[] = [];
  while (layers.length < MOST_LAYERS) {
    await reader.fill(80);
    const armor = armorOf(reader.buffer);
    if (armor === undefined) break;
    reader.drop(armor);
    layers.unshift({ text: reader, decoder: new Base64Decoder(work) });
    reader = new ByteReader(fromBase64(layers[0]));
  }
  const ber = new BerReader(reader, work);
  ber.enter(await ber.expect(TAG.sequence));
  async function end(): Promise<void> {
    await ber.expectEnd();
    await checkEnd(reader);
    for (const layer of layers) await checkBase64End(layer);
  }
  return { kind: await ber.readOid(), ber, end };
}

/** Enters the sequence that every kind of content is, and passes its version. */
export async function enterContent(ber: BerReader): Promise<void> {
  ber.enter(await ber.expect(TAG.explicit));
  ber.enter(await ber.expect(TAG.sequence));
  await ber.skip(await ber.expect(TAG.integer));
}

/** Walks into an EncapsulatedContentInfo (RFC 5652, section 5.2), up to the content if it has any. */
export async function enterEncapsulated(ber: BerReader): Promise<{ kind: string; content: Element | undefined }> {
  ber.enter(await ber.expect(TAG.sequence));
  const kind = await ber.readOid();
  const wrapper = await ber.next();
  if (wrapper) ber.enter(wrapper);
  return { kind, content: wrapper && (await ber.next()) };
}

/** The same from the start of signed data (section 5.1). A mere list of certificates names no digests. */
export async function enterSigned(ber: BerReader) {
  await enterContent(ber);
  const digests = await ber.expect(TAG.set);
  await ber.skip(digests);
  return { ...(await enterEncapsulated(ber)), hasDigests: digests.length > 0 };
}

/** Reads the fields that follow the content: certificates, revocation lists, signers or timestamps. */
export async function readLastFields(ber: BerReader, read = (field: Element) => ber.skip(field)): Promise<void> {
  await ber.expectEnd(FIELDS);
  for (let field = await ber.next(); field; field = await ber.next()) {
    if (field.tag !== TAG.set && (field.tag < TAG.explicit || field.tag > TAG.explicit + 2))
      throw damaged(`${WHAT} holds an element that has no place in it`);
    await read(field);
  }
}
