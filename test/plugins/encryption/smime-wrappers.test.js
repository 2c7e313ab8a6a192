import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { base64, concat, mailOf, multipart } from '../../support/build.js';
import { compressed, der, p7m, signed, timestamped } from '../../support/cms.js';
import { BOTH, FILE, HELLO } from '../../support/samples.js';
import { bodiesOf, changed, codesOf, fixture, listing, onlyPart } from '../../support/walk.js';

const pem = (bytes) => `-----BEGIN PKCS7-----\n${base64(bytes)}\n-----END PKCS7-----\n`;

describe('compressed data', () => {
  test('gives the parts of its mail', async () => {
    expect(await bodiesOf(mailOf(p7m(compressed(multipart([HELLO, FILE])))))).toEqual(BOTH);
  });

  test.each([
    ['a wrong checksum', changed(deflateSync('alpha'), -1), 'DAMAGED'],
    ['a cut stream', deflateSync('alpha').subarray(0, -2), 'TRUNCATED'],
    ['a second stream', concat(deflateSync('alpha'), deflateSync('beta')), 'DAMAGED'],
  ])('with %s is flagged', async (_, stream, code) => {
    expect(await bodiesOf(compressed('', stream))).toEqual(['alpha', code]);
  });
});

describe('timestamped data', () => {
  test('gives its file under the stored name', async () => {
    expect(await listing(timestamped('a.txt', 'alpha'))).toEqual([['a.txt', 'alpha']]);
  });

  test('whose file is kept elsewhere arrives whole and flagged', async () => {
    const data = timestamped('a.txt');
    expect(await codesOf(data)).toEqual([[data.length, 'UNSUPPORTED']]);
  });

  test('that is cut in its evidence is flagged', async () => {
    expect(await bodiesOf(timestamped('a.txt', 'alpha').subarray(0, -3))).toEqual(['alpha', 'TRUNCATED']);
  });
});

describe('base64', () => {
  test.each(['a', 'ab', 'abc'])('of PEM is undone, whatever the padding of %s', async (content) => {
    expect(await bodiesOf(base64(Buffer.from(pem(signed(content)))))).toEqual([content]);
  });

  test('twice and cut is flagged', async () => {
    expect((await onlyPart(fixture('twice.xml.p7m').subarray(0, 400))).error.code).toBe('TRUNCATED');
  });

  test('of other text stays text', async () => {
    const text = `${base64(Buffer.from('MINUTES of the meeting, which was short'))}`;
    expect(await bodiesOf(text, { filename: 'a.p7m' })).toEqual([text]);
  });
});

describe('every byte is answered for', () => {
  test.each([
    ['a second structure', concat(signed('alpha'), signed('beta'))],
    ['a second PEM block', pem(signed('alpha')) + pem(signed('beta'))],
    ['more bytes inside the base64', pem(concat(signed('alpha'), 'beta'))],
    ['a second content', signed('alpha', der(4, 'beta'))],
  ])('%s is flagged', async (_, input) => {
    expect(await bodiesOf(input)).toEqual(['alpha', 'DAMAGED']);
  });

  test('padding is not', async () => {
    expect(await bodiesOf(concat(signed('alpha'), '\r\n\0\0'))).toEqual(['alpha']);
  });
});
