import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { CATALOG } from '../../fixtures/catalog.js';
import { attachment, files, mailOf, multipart, textPart, zip } from '../support/build.js';
import { allCases, fixture, soundCases } from './cases.js';
import { assertAsOnNode, BARE, surveyWith, tool, WITH_PEERS } from './project.js';
import { startWorker } from './workerd.js';

const CASES = allCases();
const SOUND = soundCases();

test('Node, which the others are compared with, finds the leaves of the catalog', () => {
  const answers = surveyWith([process.execPath], WITH_PEERS, SOUND);
  for (const [name, { leaves }] of Object.entries(CATALOG)) {
    const { walk } = JSON.parse(answers[SOUND.findIndex((each) => each.name === name)]);
    deepEqual(
      walk.map(({ path }) => path),
      Object.keys(leaves),
      name,
    );
  }
});

for (const [name, ...args] of [['bun'], ['deno', 'run', '--allow-read', '--allow-write', '--allow-env']]) {
  const command = [tool(name), ...args];
  test(`${name} gives what Node gives`, () => assertAsOnNode(surveyWith(command, BARE, CASES), CASES));
  test(`${name} runs the peers`, () => assertAsOnNode(surveyWith(command, WITH_PEERS, SOUND), SOUND, WITH_PEERS));
}

for (const flags of [[], ['nodejs_compat']]) {
  describe(`workerd with ${flags[0] ?? 'no flag'}`, () => {
    let worker;
    before(async () => {
      worker = await startWorker(BARE, 'worker.js', flags);
    });
    after(() => worker?.stop());

    async function surveyAll(cases) {
      const answers = [];
      for (const { bytes, ...each } of cases)
        answers.push(await worker.post(`survey?${new URLSearchParams({ case: JSON.stringify(each) })}`, bytes));
      return answers;
    }

    const cases = flags.length > 0 ? SOUND : CASES;
    test('gives what Node gives', async () => assertAsOnNode(await surveyAll(cases), cases));

    test('a request that ends in mid-walk harms no later walk', async () => {
      const many = CASES.filter(({ name }) => name === 'many.zip');
      equal(await worker.post('abandon', many[0].bytes), 'left');
      assertAsOnNode(await surveyAll(many), many);
    });

    test('streams() needs the flag', async () => {
      const answer = await worker.post('streams', fixture('tree.tar.gz'));
      match(answer, flags.length > 0 ? /^\[700,254,0\]$/ : /streams\(\) needs Node/);
    });

    test('the Email Worker stores the files and forwards the mail', async () => {
      const mail = mailOf(multipart([textPart('Hello'), attachment('a.zip', zip(files({ 'b.txt': 'beta' })))]));
      const { stored, to } = JSON.parse(await worker.post('email', mail));
      deepEqual([Object.values(stored), to], [['beta'], 'inbox@example.org']);
      match(Object.keys(stored)[0], /\/2\.1\/b\.txt$/);
    });

    test('the Email Worker turns away a mail that passes a limit', async () => {
      const folders = zip(Array.from({ length: 501 }, (_, index) => ({ name: `${index}/` })));
      const { reason, to } = JSON.parse(await worker.post('email', mailOf(attachment('a.zip', folders))));
      ok(reason);
      equal(to, undefined);
    });
  });
}
