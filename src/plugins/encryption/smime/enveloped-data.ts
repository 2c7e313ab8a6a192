import { CONSTRUCTED, malformed, TAG } from '../../../formats/cms/ber-reader.js';
import { readTree, Tree } from '../../../formats/cms/ber-tree.js';
import { enterContent, FIELDS, KIND, openContentInfo } from '../../../formats/cms/content-info.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY } from '../../../io/bytes.js';
import { absent, type ExpandError, faultOf } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';

/** Enveloped data (RFC 5652, section 6) or authenticated enveloped data (RFC 5083). */
export interface EnvelopedData {
  recipients: Tree[];
  algorithm: Tree;
  /** Of authenticated data: the tag, and the attributes that it covers beside the content. */
  mac?: { tag: Buffer; attributes: Buffer };
  /** Of the whole envelope. */
  size: number;
  ciphertext(): AsyncIterable<Buffer>;
  /** What is wrong past the end of all that decrypting needs. */
  fault?: ExpandError;
}

async function openEnvelope(access: RandomAccess, { limits, work }: Context) {
  const info = await openContentInfo(new ByteReader(readRange(access, 0, access.size)), work);
  const { ber } = info;
  await enterContent(ber);
  // The sender's certificates may come first.
  const field = await ber.nextAfter(TAG.explicit);
  if (field?.tag !== TAG.set) throw malformed();
  const recipients = (await readTree(ber, field, limits)).children;
  ber.enter(await ber.expect(TAG.sequence));
  await ber.readOid();
  const algorithm = await readTree(ber, await ber.expect(TAG.sequence), limits);
  const content = await ber.next();
  if (!content) throw absent('the content of this S/MIME envelope is kept elsewhere; ask the sender for it');
  if ((content.tag & ~CONSTRUCTED) !== TAG.implicit) throw malformed();
  const ciphertext = ber.readOctets({ tag: TAG.octets | (content.tag & CONSTRUCTED), length: content.length });
  return { info, recipients, algorithm, ciphertext };
}

/** Reads it through once, since the tag and its attributes follow the content but are needed first. */
export async function readEnvelopedData(access: RandomAccess, context: Context): Promise<EnvelopedData> {
  const { limits } = context;
  const { info, recipients, algorithm, ciphertext } = await openEnvelope(access, context);
  const { ber } = info;
  const data: EnvelopedData = {
    recipients,
    algorithm,
    size: access.size,
    async *ciphertext() {
      yield* (await openEnvelope(access, context)).ciphertext;
    },
  };
  for await (const _ of ciphertext);
  await ber.expectEnd(FIELDS);
  if (info.kind === KIND.authEnveloped) {
    let field = await ber.next();
    const attributes = field?.tag === TAG.explicit + 1 ? await readTree(ber, field, limits) : undefined;
    if (attributes) field = await ber.next();
    if (!field || (field.tag & ~CONSTRUCTED) !== TAG.octets) throw malformed();
    data.mac = {
      tag: (await readTree(ber, field, limits)).bytes,
      attributes: attributes ? new Tree(TAG.set, attributes.children).toDer() : EMPTY,
    };
  }
  try {
    // Attributes that nothing protects.
    const last = await ber.next();
    if (last && last.tag !== TAG.explicit + (data.mac ? 2 : 1)) throw malformed();
    if (last) await ber.skip(last);
    await info.end();
  } catch (error) {
    data.fault = faultOf(error);
  }
  return data;
}
