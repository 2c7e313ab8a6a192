import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { pdf } from '../support/build.js';
import { MAIL } from '../support/samples.js';
import { chunked, fixture } from '../support/walk.js';

const expander = new MimeExpander();

describe('without walking', () => {
  test('createMedia', async () => {
    const media = await expander.createMedia(chunked(MAIL, 50));
    expect([media.type, media.body, media.headers.get('subject'), media.message.from.address]).toEqual([
      'message/rfc822',
      MAIL,
      'Sample',
      'sender@example.com',
    ]);
    expect((await expander.createMedia(fixture('outlook.msg'))).message.to).toEqual([]);
  });

  test('guessTypeOf', async () => {
    const types = await Promise.all(
      [[pdf()], ['notes.txt'], ['a,b', { filename: 'a.csv' }], [Buffer.of(1, 2, 3)]].map((args) =>
        expander.guessTypeOf(...args),
      ),
    );
    expect(types).toEqual(['application/pdf', 'text/plain', 'text/csv', 'application/octet-stream']);
  });

  test('pluginFor', () => {
    const types = [
      'application/tar',
      'application/x-gzip',
      'application/x-zip-compressed',
      'multipart/related; a=b',
      'image/png',
    ];
    expect(types.map((type) => expander.pluginFor(type)?.name)).toEqual(['tar', 'gzip', 'zip', 'multipart', undefined]);
  });

  test('regulateType', () => {
    const types = ['text/plain; charset=ISO-2022-JP', 'Application/X-Tar', 'x-a/x-b', 'text', '', undefined];
    expect(types.map(MimeExpander.regulateType)).toEqual([
      'text/plain',
      'application/tar',
      'a/b',
      undefined,
      undefined,
      undefined,
    ]);
  });
});
