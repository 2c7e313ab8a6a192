import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import * as main from 'mime-expander';
import * as types from 'mime-expander/types';
import { expect, test } from 'vitest';

// Programs are written against these names, so none may ever leave.
const REGISTRY = [
  'MimeType',
  'MimeTypes',
  'WebTypes',
  'byMediatype',
  'bySuffix',
  'importMimeTypes',
  'charset',
  'contentType',
  'extension',
  'lookup',
];
const FORMATS = 'bzip2 emlx gzip lzma mail mbox msg multipart sevenZip smime tar tnef xz zip zstd'.split(' ');
const EXPANDER = ['ExpandError', 'MimeExpander', 'Source', 'defaultPlugins', ...FORMATS.map((name) => `${name}Plugin`)];
const REGISTRY_TYPES =
  'AcceptHeader ContentTypeTarget MimeTypeOptions MimeTypesOptions TransferEncoding WebTypesOptions';
const EXPANDER_TYPES = `Address Clues Entry Envelope ExpandContext ExpandErrorCode ExpanderPlugin Expectation ExtractInfo Keys Mail PrivateKey Role
  Extracted Guesser GuesserOption Info Input Limits Options Part PartHeaders PartInfo Passwords RandomAccess StreamedPart
  Bounce GuesserName PartLike TypeHints ExpandErrorReason MailFlag MailKind PackInfo Signature SignatureOptions`;

const sorted = (...lists) => lists.flatMap((list) => (Array.isArray(list) ? list : list.split(/\s+/))).sort();

function declaredIn(file) {
  const lists = [...readFileSync(file, 'utf8').matchAll(/^export \{(.*?)\}/gm)].flatMap(([, list]) => list.split(','));
  return lists.map((item) => item.trim().split(' ').at(-1)).sort();
}

test('the public exports', () => {
  expect(Object.keys(types).sort()).toEqual(sorted(REGISTRY));
  expect(Object.keys(main).sort()).toEqual(sorted(REGISTRY, EXPANDER));
});

test.each(['ts', 'cts'])('the public types, in .d.%s', (extension) => {
  expect(declaredIn(`dist/types.d.${extension}`)).toEqual(sorted(REGISTRY, REGISTRY_TYPES));
  expect(declaredIn(`dist/index.d.${extension}`)).toEqual(sorted(REGISTRY, REGISTRY_TYPES, EXPANDER, EXPANDER_TYPES));
});

test('import and require, of either entry, give one copy of each', () => {
  const script = `
    const required = { ...require('mime-expander'), ...require('mime-expander/types') };
    import('mime-expander').then((imported) => console.log(Object.keys(imported).filter((name) => imported[name] === required[name]).length));`;
  expect(Number(execFileSync(process.execPath, ['-e', script]))).toBe(REGISTRY.length + EXPANDER.length);
});

/** The source files and the packages that an entry loads before anything is called. */
function loadedBy(file, found = new Set()) {
  const text = readFileSync(`dist/${file}`, 'utf8');
  for (const [, source] of text.matchAll(/^\/\/ (src\/\w+)\//gm)) found.add(source);
  for (const [, target] of text.matchAll(/^(?:import|(?:import|export) .* from) "(?!node:)(.+)";$/gm)) {
    if (target.startsWith('./')) loadedBy(target, found);
    else found.add(target);
  }
  return [...found].sort();
}

test('./types loads nothing of the expander', () => {
  expect(loadedBy('types.js')).toEqual(['src/platform', 'src/registry']);
});

test('the main entry loads the engine', () => {
  expect(loadedBy('index.js')).toContain('src/expander');
});

test('every other dependency waits for its format', () => {
  expect(loadedBy('index.js').filter((name) => !name.startsWith('src/'))).toEqual([]);
});
