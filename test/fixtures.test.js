import { readdirSync } from 'node:fs';
import { MimeExpander, Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { CATALOG, SPECIAL } from '../fixtures/catalog.js';
import { bytesOf, chunked, expected, fixture, fixturePath, listing, partsOf } from './support/walk.js';

test('the catalog lists every fixture', () => {
  expect(readdirSync(fixturePath('')).sort()).toEqual(Object.keys({ ...CATALOG, ...SPECIAL }).sort());
});

describe.each(Object.entries(CATALOG))('%s', (filename, { leaves, passwords, options, usesPeer }) => {
  test.each([
    ['a Buffer', () => fixture(filename)],
    ['a file', () => Source.file(fixturePath(filename))],
    ['a one-byte stream', () => chunked(fixture(filename), 1)],
  ])('from %s', async (_, input) => {
    expect(await listing(input(), { passwords, ...options }, { filename })).toEqual(expected(leaves));
  });

  test('without its name', async () => {
    const bodies = (await partsOf(fixture(filename), { passwords, ...options })).map(({ body }) =>
      body.toString('latin1'),
    );
    expect(bodies).toEqual(expected(leaves).map(([, body]) => body));
  });

  // The engine gathers the first 64 KiB, so only here does a plugin meet the small chunks.
  test.skipIf(passwords || options || usesPeer)('its plugin works alone, on a one-byte stream', async () => {
    const expander = new MimeExpander();
    const plugin = expander.pluginFor(await expander.guessTypeOf(fixture(filename)));
    const contents = [];
    for await (const entry of plugin.expand(Source.from(chunked(fixture(filename), 1))))
      contents.push((await bytesOf(entry.content)).toString('latin1'));
    expect(contents).toEqual((await listing(fixture(filename), { depth: 1 })).map(([, body]) => body));
  });
});
