import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, test } from 'vitest';

/** Imports point down this list, never up. */
const LAYERS = ['cli', 'index.ts', 'expander', 'guessers', 'plugins', 'codecs', 'io', 'registry'];

const layerOf = (path) => LAYERS.indexOf(path.split('/')[0].replace(/\.js$/, '.ts'));

const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'))
  .flatMap((file) =>
    [...readFileSync(`src/${file}`, 'utf8').matchAll(/(?:from|import) ?\(?'(\.[^']*\.js)'/g)].map(([, target]) => ({
      file,
      target: posix.join(posix.dirname(file), target),
    })),
  );

test('every folder has its place', () => {
  expect(readdirSync('src').sort()).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(100);
});

test('no import points up the layout', () => {
  expect(imports.filter(({ file, target }) => layerOf(target) < layerOf(file))).toEqual([]);
});

test('the command uses only the public API', () => {
  expect(imports.filter(({ file, target }) => layerOf(file) === 0 && layerOf(target) > 1)).toEqual([]);
});
