import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import * as openpgp from 'openpgp';
import { describe, expect, test, vi } from 'vitest';
import { attachment, base64, concat, entity, latin1, mail, mailOf, multipart, textPart } from '../../support/build.js';
import {
  byAgreement,
  DATA,
  der,
  enveloped,
  identity,
  integer,
  nist,
  octets,
  oid,
  p7m,
  pkcs,
  sequence,
} from '../../support/cms.js';
import { pgpEncrypted, pgpKey } from '../../support/openpgp.js';
import { msg, msgFile } from '../../support/outlook.js';
import { seeded } from '../../support/random.js';
import { FILE } from '../../support/samples.js';
import {
  attribute,
  authority,
  certify,
  clearSigned,
  digestOf,
  email,
  keyPair,
  multipartSigned,
  otherNames,
  signaturePart,
  signDetached,
  signedData,
  signerInfo,
  signOpaque,
} from '../../support/signing.js';
import { changed, chunked, listing, onlyPart, partsOf } from '../../support/walk.js';

const root = certify('Root', undefined, [authority()]);
const ann = certify('Ann', root, [otherNames(email('ann@example.org'))]);
const [rsa, ed25519] = [2048, 'ed25519'].map((kind) => certify('Bob', root, [], { pair: keyPair(kind) }));
const signatures = { trust: [root.pem] };
const TEXT = 'Pay 100 euros.\r\n';
const INNER = multipart([textPart(TEXT), FILE], 'inner');
const replaced = (bytes, from, to) => latin1(bytes.toString('latin1').replaceAll(from, to));
const signaturesOf = async (input) => (await onlyPart(input, { signatures })).signatures;
const statusOf = async (input) => (await signaturesOf(input)).map(({ status }) => status).join();
/** For each part but the signatures themselves, the statuses of those that cover it. */
const coverageOf = async (input, options) =>
  (await partsOf(input, { signatures, ...options }))
    .filter(({ role }) => role !== 'signature')
    .map((part) => part.signatures.map(({ status }) => status).join());

test('a signature says who signed and when, and only under the option', async () => {
  const data = signOpaque(TEXT, [ann]);
  const claims = {
    signer: { name: 'Ann', address: 'ann@example.org' },
    certificate: ann.pem,
    signedAt: new Date('2026-03-04T05:06:07Z'),
  };
  expect(await signaturesOf(data)).toEqual([{ status: 'trusted', ...claims }]);
  expect(await onlyPart(data, { signatures: true })).toMatchObject({
    error: undefined,
    signatures: [{ status: 'untrusted', problem: expect.stringContaining('"Ann" is not trusted'), ...claims }],
  });
  expect(await onlyPart(replaced(data, '100', '900'))).toMatchObject({ error: undefined, signatures: [] });
});

describe.each([
  ['with signed attributes', {}],
  ['without them', { attributes: null }],
])('%s', (_, form) => {
  test.each([
    ['ECDSA', ann, {}],
    ['ECDSA by key identifier', ann, { byKeyId: true, hash: 'sha384' }],
    ['RSA', rsa, {}],
    ['RSA that names no hash', rsa, { algorithm: sequence(pkcs('1.1'), der(5)) }],
    ['RSA-PSS', rsa, { salt: 32 }],
    ['Ed25519', ed25519, {}],
  ])('%s is trusted, and broken once an amount is changed', async (_, signer, options) => {
    const data = signOpaque(TEXT, [signer], { ...form, ...options });
    expect(await statusOf(data)).toBe('trusted');
    expect(await statusOf(changed(data, -1))).toBe('broken');
    expect(await onlyPart(replaced(data, '100 euros', '900 euros'), { signatures })).toMatchObject({
      error: { code: 'DAMAGED', reason: 'signature' },
      signatures: [{ status: 'broken' }],
    });
  });
});

describe('each form covers every part, and keeps its bytes', () => {
  const recipient = identity('P-256');
  const sealed = (content) => p7m(enveloped(content, [byAgreement(recipient)]));
  const opaque = (content) => p7m(signOpaque(content, [ann]));

  test.each([
    ['multipart/signed', () => mailOf(clearSigned(INNER, [ann]))],
    ['saved with LF', () => replaced(mailOf(clearSigned(INNER, [ann])), '\r\n', '\n')],
    ['saved with CR', () => replaced(mailOf(clearSigned(INNER, [ann])), '\r\n', '\r')],
    ['signed with LF', () => mailOf(clearSigned(replaced(INNER, '\r\n', '\n'), [ann]))],
    ['signed with mixed line ends', () => mailOf(clearSigned(replaced(INNER, 'euros.\r\n', 'euros.\n'), [ann]))],
    ['opaque', () => mailOf(opaque(INNER))],
    ['in base64', () => Buffer.from(base64(signOpaque(mailOf(INNER), [ann])))],
    ['in a .msg', () => msg({ attachments: [msgFile('smime.p7m', signOpaque(INNER, [ann]))] })],
    ['inside encryption', () => mailOf(sealed(clearSigned(INNER, [ann])))],
    ['outside encryption', () => mailOf(opaque(sealed(INNER)))],
  ])('%s', async (_, make) => {
    const [input, keys] = [make(), [recipient.pem]];
    expect(await coverageOf(input, { keys })).toEqual(['trusted', 'trusted']);
    expect(await coverageOf(chunked(input, 61), { keys })).toEqual(['trusted', 'trusted']);
    expect(await listing(input, { keys, signatures })).toEqual(await listing(input, { keys }));
  });

  test('a large file that is signed twice lists the inner signer first, before its bytes', async () => {
    const content = seeded('signed').text(600_000);
    const input = chunked(signOpaque(signOpaque(content, [ann]), [rsa], { attributes: null }), 5000);
    const seen = [];
    for await (const part of new MimeExpander({ signatures }).streams(input))
      seen.push(
        part.signatures.map(({ status, signer }) => `${status} ${signer.name}`),
        `${concat(await part.stream.toArray())}`,
      );
    expect(seen).toEqual([['trusted Ann', 'trusted Bob'], content]);
  });
});

describe('multipart/signed', () => {
  const signature = signaturePart(signDetached(textPart(TEXT), [ann]));

  test('covers neither a third part nor a part beside it', async () => {
    const input = mail([multipartSigned([textPart(TEXT), signature, FILE]), FILE]);
    expect(await coverageOf(input)).toEqual(['trusted', '', '']);
    expect((await new MimeExpander({ signatures }).mail(input)).signatures).toEqual([]);
  });

  test("does not cover what a stranger's volume adds to signed ones", async () => {
    const packed = gzipSync('Pay 100');
    const volumes = [attachment('a.gz.001', packed.subarray(0, 12)), attachment('a.gz.002', packed.subarray(12))];
    const input = mail([clearSigned(multipart(volumes, 'inner'), [ann]), attachment('a.gz.003', gzipSync('000'))]);
    const { parts, signatures: overAll } = await new MimeExpander({ signatures }).mail(input);
    expect(parts.filter((part) => part.signatures.length > 0).map((part) => part.text())).toEqual(['Pay 100']);
    expect(overAll).toEqual([]);
  });

  test.each([
    ['no signature', []],
    ['an empty one', [signaturePart('')]],
    ['one that is cut', [signaturePart(signDetached(textPart(TEXT), [ann]).subarray(0, -9))]],
    ['one that holds other content of its own', [signaturePart(signOpaque(textPart('Pay 900 euros.'), [ann]))]],
  ])('is broken with %s', async (_, rest) => {
    expect((await coverageOf(mailOf(multipartSigned([textPart(TEXT), ...rest]))))[0]).toBe('broken');
  });

  test('is broken where another line end is no mere way of saving it', async () => {
    const some = replaced(mailOf(clearSigned(INNER, [ann])), 'euros.\r\n', 'euros.\n');
    expect(await coverageOf(some)).toEqual(['broken', 'broken']);
    const binary = entity(['Content-Type: image/png', 'Content-Transfer-Encoding: binary'], 'PNG\r\nrest');
    expect(await coverageOf(replaced(mailOf(clearSigned(binary, [ann])), '\r\n', '\n'))).toEqual(['broken']);
    const signedWithLf = mailOf(clearSigned(replaced(binary, '\r\n', '\n'), [ann]));
    expect(await coverageOf(replaced(signedWithLf, /\r?\n/g, '\r'))).toEqual(['broken']);
  });
});

describe('signers', () => {
  const withAttributes = (attributes) => signOpaque(TEXT, [ann], { attributes });
  const boundTo = ({ raw }) => attribute('16.2.47', sequence(sequence(sequence(octets(digestOf('sha256', raw))))));
  const pss = (...parameters) =>
    signOpaque(TEXT, [rsa], { salt: 32, algorithm: sequence(pkcs('1.10'), sequence(parameters)) });
  const SHA256 = sequence(nist('2.1'));
  const PSS_HASHES = [der(0xa0, SHA256), der(0xa1, sequence(pkcs('1.8'), SHA256))];

  test('each has its own result', async () => {
    const stranger = certify('Kit');
    const infos = [
      signerInfo(TEXT, ann),
      signerInfo(TEXT, stranger),
      signerInfo('other', rsa),
      signerInfo(TEXT, ed25519),
    ];
    expect(await statusOf(signedData(TEXT, infos, [rsa, stranger, ann]))).toBe('trusted,untrusted,broken,unchecked');
  });

  test('a certificate that was not sent is found in trust', async () => {
    const part = await onlyPart(signedData(TEXT, [signerInfo(TEXT, ann)], []), { signatures: { trust: [ann.raw] } });
    expect(part.signatures[0].status).toBe('trusted');
  });

  test('attributes that are passed off as the content are broken', async () => {
    let stripped;
    withAttributes((usual) => (stripped = usual));
    expect(await statusOf(signOpaque(der(0x31, stripped), [ann], { attributes: null }))).toBe('broken');
  });

  test.each([
    ['none', 'broken', signedData(TEXT, [], [ann])],
    ['too many', 'unchecked', signedData(TEXT, Array(33).fill(signerInfo(TEXT, ann)), [ann])],
    ['a cut among them', 'broken', signOpaque(TEXT, [ann]).subarray(0, -9)],
    ['a length beyond the end', 'broken', signedData(TEXT, [sequence(Buffer.from('02847fffffff', 'hex'))], [ann])],
    ['no content type', 'broken', withAttributes((usual) => usual.slice(1))],
    ['another content type', 'broken', withAttributes((usual) => usual.with(0, attribute(3, pkcs('9.16.1.4'))))],
    ['no digest', 'broken', withAttributes((usual) => usual.slice(0, 2))],
    ['two digests', 'broken', withAttributes((usual) => [...usual, attribute(4, octets('x'))])],
    ['two values of a content type', 'broken', withAttributes((usual) => usual.with(0, attribute(3, DATA, DATA)))],
    ['their own certificate named', 'trusted', withAttributes((usual) => [...usual, boundTo(ann)])],
    ['another certificate named', 'untrusted', withAttributes((usual) => [...usual, boundTo(root)])],
    [
      'other algorithms named',
      'untrusted',
      withAttributes((usual) => [...usual, attribute(52, sequence(SHA256, der(0xa1, pkcs('1.11'))))]),
    ],
    ['SHA-1', 'untrusted', signOpaque(TEXT, [ann], { hash: 'sha1' })],
    [
      'SHA-1 under the name of SHA-256',
      'untrusted',
      signOpaque(TEXT, [rsa], { hash: 'sha1', algorithm: sequence(pkcs('1.11')) }),
    ],
    ['two hashes', 'untrusted', signOpaque(TEXT, [rsa], { algorithm: sequence(pkcs('1.12')) })],
    ['ECDSA under the name of RSA', 'broken', signOpaque(TEXT, [ann], { algorithm: sequence(pkcs('1.11')) })],
    ['DSA', 'unchecked', signOpaque(TEXT, [ann], { algorithm: sequence(oid('2.16.840.1.101.3.4.3.2')) })],
    ['PSS with another salt', 'broken', pss(...PSS_HASHES, der(0xa2, integer(20)))],
    ['PSS with a negative salt', 'broken', pss(...PSS_HASHES, der(0xa2, integer(254)))],
    ['PSS with another hash for its mask', 'unchecked', pss(PSS_HASHES[0], der(0xa2, integer(32)))],
  ])('%s: %s', async (_, status, data) => {
    expect(await statusOf(data)).toBe(status);
  });
});

test('OpenPGP signatures are unchecked, in every form', async () => {
  const key = await pgpKey();
  const signingKeys = await openpgp.readPrivateKey({ armoredKey: key.privateKey });
  const message = await openpgp.createMessage({ text: TEXT });
  const detached = textPart(await openpgp.sign({ message, signingKeys, detached: true }), 'application/pgp-signature');
  const config = { preferredCompressionAlgorithm: openpgp.enums.compression.zlib };
  const options = { keys: [key.privateKey], passwords: ['secret'] };
  for (const input of [
    await openpgp.sign({ message, signingKeys }),
    await pgpEncrypted(TEXT, key, { signingKeys }),
    await pgpEncrypted(TEXT, 'secret', { signingKeys, config }),
    mailOf(multipartSigned([textPart(TEXT), detached], 'application/pgp-signature')),
    mailOf(
      textPart(await openpgp.sign({ message: await openpgp.createCleartextMessage({ text: TEXT }), signingKeys })),
    ),
  ]) {
    const [part] = await partsOf(input, { ...options, signatures });
    expect(part).toMatchObject({
      signatures: [{ status: 'unchecked' }],
      error: { code: 'UNSUPPORTED', reason: 'signature' },
    });
    expect((await partsOf(input, options))[0]).toMatchObject({ signatures: [], error: undefined });
  }
  expect(await coverageOf(await pgpEncrypted(TEXT, key), options)).toEqual(['']);
});

test('without node:crypto a signature is unchecked', async () => {
  const hidden = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  const web = await import('../../../dist/web/index.js');
  hidden.mockRestore();
  for (const input of [mailOf(clearSigned(textPart(TEXT), [ann])), mailOf(p7m(signOpaque(textPart(TEXT), [ann])))]) {
    expect(await new web.MimeExpander({ signatures }).mail(input)).toMatchObject({
      signatures: [{ status: 'unchecked' }],
      errors: [{ code: 'UNSUPPORTED', reason: 'signature' }],
    });
  }
});

test('a mailbox pays once for the certificates that its mails share', async () => {
  const middle = certify('Middle', root, [authority()], { pair: keyPair('P-521') });
  const one = mailOf(clearSigned(textPart(TEXT), [certify('Ann', middle), middle]));
  const mailbox = concat(Array(40).fill(['From ann@example.org Mon Jan  5 10:00:00 2026\n', one, '\r\n']).flat());
  expect(await coverageOf(mailbox, { limits: { maxWork: 50_000 } })).toEqual(Array(40).fill('trusted'));
});
