// Run by Jest with no configuration. `survey.cjs` is `survey.js` as CommonJS.
const { mkdtempSync, readFileSync, writeFileSync } = require('node:fs');
const { buffer } = require('node:stream/consumers');
const { MimeExpander, MimeTypes, Source } = require('mime-expander');
const types = require('mime-expander/types');
const { survey } = require('./survey.cjs');

const folder = process.env.CASES;
const cases = JSON.parse(readFileSync(`${folder}/cases.json`, 'utf8'));
const pathOf = (name) => `${folder}/${cases.findIndex((each) => each.name === name)}`;

test('both entries share their classes', () => {
  expect(types.MimeTypes).toBe(MimeTypes);
  expect(types.lookup('a.gif')).toBe('image/gif');
});

test('a format loads when it first turns up', async () => {
  const hasTnef = () => Object.keys(require.cache).some((path) => /mime-expander.dist.cjs.tnef/.test(path));
  expect(hasTnef()).toBe(false);
  await new MimeExpander().walk(Source.file(pathOf('winmail.dat')));
  expect(hasTnef()).toBe(true);
});

test("Node's files and streams work, though they come from outside the sandbox", async () => {
  const expander = new MimeExpander();
  const sizes = [];
  for await (const { stream } of expander.streams(Source.file(pathOf('tree.tar.gz')))) {
    sizes.push((await buffer(stream)).length);
  }
  expect(sizes).toEqual([700, 254, 0]);
  const target = mkdtempSync(`${folder}/out-`);
  await expander.extract(Source.file(pathOf('tree.tar.gz')), target);
  expect(readFileSync(`${target}/a.txt`)).toHaveLength(700);
});

test('every case is surveyed', async () => {
  const answers = [];
  for (const [index, each] of cases.entries()) {
    answers.push(await survey(MimeExpander, new Uint8Array(readFileSync(`${folder}/${index}`)), each));
  }
  expect(answers).toHaveLength(cases.length);
  writeFileSync(`${folder}/answers`, answers.join('\n'));
}, 300_000);
