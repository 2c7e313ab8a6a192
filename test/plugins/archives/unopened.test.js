import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat, latin1 } from '../../support/build.js';
import { ar } from '../../support/unix-archives.js';
import { onlyPart } from '../../support/walk.js';

const starting = (signature) => concat(latin1(signature), Buffer.alloc(600, 1));
const ZLIB = deflateSync('a disk', { level: 1 });

test.each([
  ['ACE', starting('\x12\x34\x31\0\0\0\x90**ACE**')],
  ['StuffIt', starting('SIT!\0\x01\0\0\x02\0rLau')],
  ['lzop', starting('\x89LZO\0\r\n\x1a\n')],
  ['QCOW', starting('QFI\xfb\0\0\0\x03')],
  ['disk image', concat(ZLIB, 'koly', Buffer.alloc(508))],
])('%s arrives whole and flagged, unless it is expected', async (name, input) => {
  const { body, type, error } = await onlyPart(input);
  expect([body, error.code, error.message]).toEqual([input, 'UNSUPPORTED', expect.stringContaining(name)]);
  expect((await onlyPart(input, { expects: [type] })).error).toBeUndefined();
});

test.each([
  ['a deb', ar([{ name: 'debian-binary', content: '2.0\n' }])],
  ['an rpm', starting('\xed\xab\xee\xdb\x03\0')],
  ['a pkg', starting('xar!\0\x1c\0\x01')],
  ['a zlib stream', ZLIB],
  ['text', Buffer.from('StuffIt! is what he said.')],
])('%s arrives whole with no flag', async (_, input) => {
  expect(await onlyPart(input)).toMatchObject({ size: input.length, error: undefined });
});
