// The packed package under the tools that load or bundle it for Node, each with no setting of its own.
import { equal } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { peerCases, soundCases } from './cases.js';
import { assertAsOnNode, BARE, run, savedCases, surveyWith, tool, WITH_PEERS } from './project.js';
import { withWebpack } from './webpack.js';

function withEsbuild(project, format, outfile) {
  const args = ['command.js', '--bundle', '--platform=node', `--format=${format}`, '--log-level=warning'];
  const { status, stderr } = spawnSync(tool('esbuild'), [...args, `--outfile=${outfile}`], { cwd: project });
  equal(`${stderr}`, '');
  equal(status, 0);
}

const BUNDLERS = [
  [
    'esbuild, as an ES module',
    'bundle.mjs',
    (project, folder, name) => withEsbuild(project, 'esm', join(folder, name)),
  ],
  ['esbuild, as CommonJS', 'bundle.cjs', (project, folder, name) => withEsbuild(project, 'cjs', join(folder, name))],
  ['webpack', 'bundle.js', (project, folder, name) => withWebpack(project, './command.js', 'node', folder, name)],
];

for (const [title, project, cases] of [
  ['without the peers', BARE, soundCases()],
  ['with the peers', WITH_PEERS, peerCases()],
]) {
  describe(title, () => {
    for (const [name, filename, bundle] of BUNDLERS) {
      test(`a bundle by ${name} gives what Node gives`, async () => {
        const folder = mkdtempSync(join(project, 'bundle-'));
        writeFileSync(join(folder, 'package.json'), '{}');
        await bundle(project, folder, filename);
        assertAsOnNode(surveyWith([process.execPath], project, cases, join(folder, filename)), cases, project);
      });
    }

    for (const environment of project === BARE ? ['node', 'jsdom'] : ['node']) {
      test(`Jest with the ${environment} environment gives what Node gives`, () => {
        run(project, tool('esbuild'), 'survey.js', '--format=cjs', '--outfile=survey.cjs', '--log-level=warning');
        const folder = savedCases(cases);
        run(project, 'env', `CASES=${folder}`, tool('jest'), `--env=${environment}`, 'jest.test.cjs');
        assertAsOnNode(readFileSync(join(folder, 'answers'), 'utf8').split('\n'), cases, project);
      });
    }
  });
}

test('import and require give one copy of each class, on Node and on Bun', () => {
  const script = `import('mime-expander').then((all) => console.log(all.Source === require('mime-expander').Source))`;
  for (const runtime of [process.execPath, tool('bun')]) equal(run(BARE, runtime, '-e', script), 'true\n');
});

test("a part's body fits the web's own types", () => {
  const types = ['--types', 'node', '--typeRoots', join(import.meta.dirname, 'node_modules/@types')];
  run(
    BARE,
    tool('tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--lib',
    'es2023,dom',
    ...types,
    'web-types.mts',
  );
});
