import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { fixturePath, runNode, temporaryFolder } from '../../support/walk.js';

const SCRIPT = `
  import { MimeExpander, Source } from './dist/index.js';
  for (const passwords of [[], ['secret']])
    for await (const { size, error } of new MimeExpander({ passwords }).parts(Source.file(process.argv[2])))
      console.log(size > 0, error.code, error.message);`;

test('without openpgp the package bundles and runs, and asks for it only when there is a password', async () => {
  const outfile = join(temporaryFolder(), 'bundle.mjs');
  await build({
    stdin: { contents: SCRIPT, resolveDir: resolve('.') },
    banner: { js: "import { createRequire as made } from 'node:module'; const require = made(import.meta.url);" },
    bundle: true,
    platform: 'node',
    format: 'esm',
    alias: { openpgp: 'a-package-that-is-not-installed' },
    outfile,
  });
  expect(
    runNode([outfile, fixturePath('zlib.txt.gpg')])
      .stdout.trim()
      .split('\n'),
  ).toEqual([
    expect.stringMatching(/^true ENCRYPTED /),
    expect.stringMatching(/^true UNSUPPORTED .*"npm install openpgp"/),
  ]);
});
