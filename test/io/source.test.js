import { Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { bytesOf, chunked, collect, fixturePath } from '../support/walk.js';

describe('a Source', () => {
  test.each([
    ['a file', () => Source.file(fixturePath('ustar.tar'))],
    ['a stream', async () => Source.from(chunked(await Source.file(fixturePath('ustar.tar')).bytes(), 3))],
  ])('from %s peeks, streams and seeks', async (_, make) => {
    const source = await make();
    expect(`${await source.peek(5)}`).toBe('a.txt');
    expect((await bytesOf(source)).length % 512).toBe(0);
    const access = await (await make()).seekable();
    expect([`${await access.read(257, 5)}`, (await access.read(access.size - 1, 9)).length]).toEqual(['ustar', 1]);
    await access.close();
  });

  test('from a stream can be read once', async () => {
    const source = Source.from(chunked(Buffer.alloc(10), 3));
    await collect(source);
    await expect(collect(source)).rejects.toThrow(/read already/);
  });
});
