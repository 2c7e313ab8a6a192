import { expect, test } from 'vitest';
import { entity, mail, mailOf } from '../../support/build.js';
import { onlyPart } from '../../support/walk.js';

const partWith = (...fields) => onlyPart(mail([entity(fields, 'x')]));

test.each([
  ['attachment; size=1234', 1234],
  ['attachment; filename=a.txt; SIZE="0"', 0],
  ['attachment; size=-1', undefined],
  ['attachment; size=12 KB', undefined],
  ['attachment', undefined],
])('the disposition %j states the size %s', async (disposition, size) => {
  expect((await partWith(`Content-Disposition: ${disposition}`)).statedSize).toBe(size);
});

test('a Content-ID loses its comment', async () => {
  expect((await partWith('Content-ID: <a@example.com> (logo)')).contentId).toBe('a@example.com');
});

test('addresses are parsed before they are decoded, in every field of the name', async () => {
  const fields = ['Resent-To: =?utf-8?q?Lee=2C_Ann?= <ann@example.com>', 'resent-to: team: kit@example.org;'];
  const { headers } = await onlyPart(mailOf(entity(fields, 'x')));
  expect(headers.addresses('RESENT-TO')).toEqual([
    { name: 'Lee, Ann', address: 'ann@example.com' },
    { name: '', address: 'kit@example.org' },
  ]);
  expect(headers.addresses('resent-cc')).toEqual([]);
});

test.each([3, 3000])('among %i fields whose names differ only inside, each is found by its own', async (count) => {
  const { headers } = await partWith(...Array.from({ length: count }, (_, index) => `X-${1000 + index}-A: ${index}`));
  expect([headers.get('x-1002-a'), headers.getAll('X-1000-a'), headers.get('x-9999-a')]).toEqual([
    '2',
    ['0'],
    undefined,
  ]);
  expect([...headers].at(-1)).toEqual([`x-${999 + count}-a`, `${count - 1}`]);
});
