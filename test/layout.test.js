import { readdirSync, readFileSync } from 'node:fs';
import { posix, resolve, sep } from 'node:path';
import { expect, test } from 'vitest';

/** Imports point down this list, never up. */
const LAYERS = [
  'cli',
  'index.ts',
  'expander',
  'mail',
  'engine',
  'guessers',
  'plugins',
  'formats',
  'codecs',
  'io',
  'registry',
  'platform',
];

const layerOf = (path) => LAYERS.indexOf(path.split('/')[0].replace(/\.js$/, '.ts'));

const sources = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'));
const imports = sources.flatMap((file) =>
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

test('no family of plugins imports another', () => {
  const familyOf = (path) => /^plugins\/([\w-]+)\//.exec(path)?.[1];
  const isAcross = ({ file, target }) => familyOf(file) && familyOf(target) && familyOf(file) !== familyOf(target);
  expect(imports.filter(isAcross)).toEqual([]);
});

test('no imports form a circle', () => {
  const done = new Set();
  const circles = [];
  function visit(file, above) {
    if (above.includes(file)) circles.push([...above.slice(above.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    done.add(file);
    for (const { target } of imports.filter((each) => each.file === file))
      visit(target.replace(/js$/, 'ts'), [...above, file]);
  }
  for (const file of sources) visit(file, []);
  expect(circles).toEqual([]);
});

test('the engine imports nothing of mail', () => {
  expect(
    imports.filter(({ file, target }) => file.startsWith('engine/') && /(^|\/)(mail|headers)\//.test(target)),
  ).toEqual([]);
});

test('the command uses only the public API', () => {
  expect(imports.filter(({ file, target }) => layerOf(file) === 0 && layerOf(target) > 1)).toEqual([]);
});

test("below the command, only platform/ imports Node's modules", () => {
  const importsNode = (file) => /['"]node:/.test(readFileSync(`src/${file}`, 'utf8'));
  expect([...new Set(sources.filter(importsNode).map((file) => file.split('/')[0]))].sort()).toEqual([
    'cli',
    'platform',
  ]);
});

test('each module of the Node side has a twin on the web side', () => {
  const modulesOf = (side) => readdirSync(`src/platform/${side}`).filter((name) => name.endsWith('.ts'));
  expect(modulesOf('web')).toEqual(modulesOf('node'));
});

test.each(readdirSync('src/platform/node'))('the twins of %s export the same names', async (name) => {
  const namesOf = async (side) => Object.keys(await import(resolve('src/platform', side, name))).sort();
  expect(await namesOf('web')).toEqual(await namesOf('node'));
});

test('the guessers and the engine import no format', () => {
  const isFormat = (target) => /^plugins\/[\w-]+\//.test(target);
  expect(
    imports.filter(({ file, target }) => /^(guessers|engine|mail|expander)\//.test(file) && isFormat(target)),
  ).toEqual([]);
});
