import { describe, expect, test } from 'vitest';
import { der, integer, oid, sequence } from '../../support/cms.js';
import {
  authority,
  certify,
  email,
  extension,
  keyPair,
  keyUsage,
  nameConstraints,
  nameOf,
  otherNames,
  purposes,
  signOpaque,
} from '../../support/signing.js';
import { changed, onlyPart } from '../../support/walk.js';

const CA = [authority(), keyUsage(0x04)];
const ADDRESS = otherNames(email('ann@example.org'));
const [EMAIL, SERVER, DOCUMENT] = [4, 1, 36].map((purpose) => `1.3.6.1.5.5.7.3.${purpose}`);
const [WEAK_RSA, RSA] = [1024, 2048].map(keyPair);

/** `trusted`, or the problem. */
async function verdictOn(path, trust, at) {
  const { signatures } = await onlyPart(signOpaque('alpha', path), { signatures: { trust, at } });
  return signatures[0].status === 'untrusted' ? signatures[0].problem : signatures[0].status;
}

/** Signs under Root, Middle and Ann, each of which may be given other extensions and options. */
function verdictWith({ root = CA, middle = CA, ann = [ADDRESS], name = 'Ann', options = {}, at }) {
  const top = certify('Root', undefined, root, options.root);
  const between = certify('Middle', top, middle, options.middle);
  return verdictOn([certify(name, between, ann, options.ann), between], [top.pem], at);
}

test.each([
  ['a plain path', {}],
  ['path lengths that are just enough', { root: [authority(1)], middle: [authority(0)] }],
  ['a key for non-repudiation alone', { ann: [keyUsage(0x40)] }],
  ['a key for mail among other things', { middle: [...CA, purposes(EMAIL)], ann: [purposes(SERVER, EMAIL)] }],
  ['a key for documents', { ann: [purposes(DOCUMENT)] }],
  ['an unknown extension that is not critical', { ann: [extension('1.2.3.4', 'not even BER')] }],
  ['a root that has signed itself with SHA-1', { options: { root: { hash: 'sha1' } } }],
  [
    'issuers that sign with PSS and Ed25519',
    { options: { root: { pair: RSA }, middle: { salt: 32, pair: keyPair('ed25519') } } },
  ],
  ['a time when it was still valid', { options: { ann: { until: '210101000000Z' } }, at: new Date('2020-06-01') }],
])('trusted: %s', async (_, changes) => {
  expect(await verdictWith(changes)).toBe('trusted');
});

test.each([
  [/"Middle" may not issue/, { middle: [] }],
  [/"Middle" may not issue/, { middle: [extension('2.5.29.19', sequence())] }],
  [/"Middle" may not issue/, { middle: [authority(), keyUsage(0x80)] }],
  [/"Root" may not issue/, { root: [] }],
  [/"Root" does not allow so long a path/, { root: [authority(0)] }],
  [/"Middle" cannot be checked/, { root: [authority(255)] }],
  [/"Ann" is not meant for signing/, { ann: [keyUsage(0x20)] }],
  [/"Ann" is not meant for mail/, { ann: [purposes(SERVER)] }],
  [/"Root" is not meant for mail/, { root: [...CA, purposes(SERVER)] }],
  [/"Middle" is not meant for mail/, { middle: [...CA, purposes(DOCUMENT)], ann: [purposes(EMAIL)] }],
  [/"Ann" has a critical extension/, { ann: [extension('1.2.3.4', der(5), true)] }],
  [/"Root" has a critical extension/, { root: [...CA, extension('1.2.3.4', der(5), true)] }],
  [/"Ann" has an extension that is repeated/, { ann: [ADDRESS, ADDRESS] }],
  [/"Ann" has an extension that is repeated or cannot/, { ann: [extension('2.5.29.15', '\x03\x09')] }],
  [/"Middle" has policy constraints/, { middle: [...CA, extension('2.5.29.36', sequence(der(0x80, '\0')))] }],
  [/"Ann" is not valid at/, { options: { ann: { until: '210101000000Z' } } }],
  [/"Middle" is not valid at/, { options: { middle: { from: '20980101000000Z' } } }],
  [/"Root" is not valid at/, { options: { root: { until: '990101000000Z' } } }],
  [/"Middle" has signed another with SHA-1/, { options: { ann: { hash: 'sha1' } } }],
  [/"Root" has signed another with a weak RSA key/, { options: { root: { pair: WEAK_RSA } } }],
  [/signature is made with a weak RSA key/, { options: { ann: { pair: WEAK_RSA } } }],
  [/signature is made with the curve secp224r1/, { options: { ann: { pair: keyPair('P-224') } } }],
])('untrusted: %s', async (problem, changes) => {
  expect(await verdictWith(changes)).toMatch(problem);
});

describe('name constraints', () => {
  const directory = (...names) => der(0xa4, nameOf(...names));
  const host = (name) => der(0x82, name);
  const address = der(0x87, Buffer.alloc(4));
  const utf8Mailbox = der(0xa0, oid('1.3.6.1.5.5.7.8.9'), der(0xa0, der(0x0c, 'änn@example.net')));

  test.each([
    ['its host', 'permitted', email('EXAMPLE.org'), email('ann@example.org'), true],
    ['another host', 'permitted', email('example.net'), email('ann@example.org'), false],
    ['a host that only ends alike', 'permitted', email('example.org'), email('ann@mail.example.org'), false],
    ['its domain', 'permitted', email('.example.org'), email('ann@mail.example.org'), true],
    ['its mailbox', 'permitted', email('ann@example.org'), email('ann@example.org'), true],
    ['another mailbox', 'permitted', email('bob@example.org'), email('ann@example.org'), false],
    ['an address with two hosts', 'permitted', email('.example.org'), email('a@example.net@a.example.org'), false],
    ['an address beyond ASCII', 'permitted', email('example.org'), utf8Mailbox, false],
    ['its host', 'excluded', email('example.org'), email('ann@example.org'), false],
    ['its host but for a dot', 'excluded', email('example.org'), email('ann@example.org.'), false],
    ['another host', 'excluded', email('example.net'), email('ann@example.org'), true],
    ['a domain above its server', 'permitted', host('example.org'), host('www.example.org'), true],
    ['a domain that only ends alike', 'permitted', host('example.org'), host('anexample.org'), false],
    ['its organisation', 'permitted', directory(' ACME  ltd'), email('ann@example.org'), true],
    ['an organisation that only starts alike', 'permitted', directory('Acme'), email('ann@example.org'), false],
    ['its organisation', 'excluded', directory('acme ltd'), email('ann@example.org'), false],
    ['a form of name that it lacks', 'excluded', address, email('ann@example.org'), true],
    ['a form that is not implemented', 'permitted', address, address, false],
    ['its host to some depth', 'permitted', [email('example.org'), der(0x81, '\x01')], email('ann@example.org'), false],
  ])('%s %s', async (_, kind, base, name, isTrusted) => {
    const middle = [...CA, nameConstraints(kind, base)];
    const verdict = await verdictWith({ middle, name: ['Acme Ltd', 'Ann'], ann: [otherNames(name)] });
    expect(verdict).toMatch(isTrusted ? /^trusted$/ : /"Middle" has name constraints/);
  });

  test("a trusted certificate's own reach the signer", async () => {
    const root = [...CA, nameConstraints('permitted', email('example.net'))];
    expect(await verdictWith({ root })).toMatch(/"Root" has name constraints/);
  });
});

describe('the search for a path', () => {
  const root = certify('Root', undefined, CA);
  const middle = certify('Middle', root, CA);
  const ann = certify('Ann', middle);

  test('ends at any trusted certificate, given as DER or in a bundle', async () => {
    const bundle = `# Ours\r\n${certify('Other').pem}${root.pem}`;
    for (const trusted of [ann.pem, middle.raw, bundle, Buffer.from(`\ufeff${bundle}`, 'utf16le')])
      expect(await verdictOn([ann, middle], [trusted])).toBe('trusted');
  });

  test('passes over an expired twin of an issuer, and a circle', async () => {
    const expired = certify('Middle', root, CA, { pair: middle.pair, until: '210101000000Z' });
    const other = certify('Other', middle, CA);
    const circular = certify('Middle', other, CA, { pair: middle.pair });
    expect(await verdictOn([ann, expired, circular, other, middle], [root.pem])).toBe('trusted');
    expect(await verdictOn([ann, circular, other], [root.pem])).toMatch(/is not trusted/);
  });

  test('is not misled by a name, by a root that was sent along, or by a changed certificate', async () => {
    expect(await verdictOn([ann, middle, root], [certify('Root', undefined, CA).pem])).toMatch(/is not trusted/);
    const renamed = { ...ann, raw: changed(ann.raw, ann.raw.indexOf('Ann'), 0x20) };
    expect(await verdictOn([renamed, middle], [root.pem])).toMatch(/"ann" is not trusted/);
  });

  test.each([
    ['a path', 'root.pem'],
    ['PEM that lacks a line', root.pem.replace(/\n.{64}/, '')],
    ['other DER', sequence(integer(1))],
  ])('%s in trust is an error that says which', async (_, trusted) => {
    const error = await verdictOn([ann], [root.pem, trusted]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toMatch(/^certificate 2 of 2 in signatures.trust/);
  });
});
