import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import { certify, signOpaque } from './support/signing.js';
import { fixturePath, runNode, temporaryFolder } from './support/walk.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const read = (page) => readFileSync(page, 'utf8');
const SAMPLES = PAGES.flatMap((page) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code], index) => ({
    page,
    index,
    language,
    code,
  })),
);
const SUPPLIER = certify('Supplier');
const samplesIn = (wanted) => SAMPLES.filter(({ language }) => language === wanted);

/** A user's project, with the package installed and the files that the samples read. */
function project() {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/mime-expander'), 'junction');
  for (const path of ['fixtures', 'node_modules/@mojojs', 'node_modules/@types'])
    symlinkSync(resolve(path), join(cwd, path), 'junction');
  copyFileSync(fixturePath('nested.eml'), join(cwd, 'mail.eml'));
  copyFileSync(fixturePath('unicode-permuted.pst'), join(cwd, 'store.pst'));
  writeFileSync(join(cwd, 'supplier.pem'), SUPPLIER.pem);
  writeFileSync(join(cwd, 'invoice.xml.p7m'), signOpaque('<invoice/>', [SUPPLIER]));
  return cwd;
}

function node(cwd, ...args) {
  const { status, stdout, stderr } = runNode(args, { cwd });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test('every sample is of a kind that is tested here', () => {
  expect([...new Set(SAMPLES.map(({ language }) => language))].sort()).toEqual(['console', 'js', 'sh', 'ts']);
});

test.each(samplesIn('js'))('sample $index of $page runs, and gives the values that it shows', ({ code }) => {
  const asserting = code.replace(/^(.*); \/\/ => (.*)$/gm, 'deepStrictEqual($1, $2);');
  node(project(), '--input-type=module', '-e', `import { deepStrictEqual } from 'node:assert';\n${asserting}`);
});

test('the TypeScript samples compile', () => {
  const cwd = project();
  const names = samplesIn('ts').map(({ code }, index) => {
    writeFileSync(join(cwd, `${index}.mts`), code);
    return `${index}.mts`;
  });
  node(
    cwd,
    resolve('node_modules/typescript/bin/tsc'),
    ...'--strict --noEmit --skipLibCheck --module nodenext --types node'.split(' '),
    ...names,
  );
});

test.each(samplesIn('console'))('command $index of $page prints what it shows', ({ code }) => {
  const [, args, output] = /^\$ (?:npx )?mime-expander (.*?)\n(.*)/s.exec(code);
  expect(node(project(), resolve(manifest.bin['mime-expander']), ...args.replaceAll("'", '').split(' '))).toBe(output);
});

test('every script that a page names exists', () => {
  const named = PAGES.flatMap((page) => [...read(page).matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name));
  expect(Object.keys(manifest.scripts)).toEqual(expect.arrayContaining([...new Set(named)]));
});

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (file) =>
    read(file)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-')
          .toLowerCase(),
      );
  const broken = [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
