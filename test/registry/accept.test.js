import fc from 'fast-check';
import { MimeType, MimeTypes } from 'mime-expander/types';
import Negotiator from 'negotiator';
import { describe, expect, test } from 'vitest';

const types = new MimeTypes();

describe('Accept', () => {
  test('httpAccept gives ranges, best first', () => {
    expect(types.httpAccept('*/*, text/*, text/html, text/html;level=1')).toEqual([
      'text/html;level=1',
      'text/html',
      'text/*',
      '*/*',
    ]);
    expect(types.httpAccept('a/b;q=0.2, junk, C/D, e/f;q=high, */g, h/i;q=0, j/k;x="1,2";q=0.5')).toEqual([
      'c/d',
      'j/k;x="1,2"',
      'a/b',
    ]);
  });

  test.each([
    ['text/*;q=0.3, text/html;q=0.7, */*;q=0.5', ['text/plain', 'image/jpeg'], 'image/jpeg'],
    ['*/*, text/html;q=0', ['text/html', 'text/plain'], 'text/plain'],
    ['text/html, image/gif, *; q=.2', ['application/json'], 'application/json'],
    ['application/json; charset=utf-8', ['text/html', 'application/json'], 'application/json'],
    ['text/html;level=1', ['text/html'], undefined],
    ['text/plain;q=0;format=fixed, */*', ['text/plain'], 'text/plain'],
    ['image/*', ['text/html'], undefined],
    [undefined, ['text/html', 'image/gif'], 'text/html'],
    ['*/*', ['application/vnd.mine+json'], 'application/vnd.mine+json'],
  ])('httpAcceptBest(%j, %j) is %s', (header, offers, best) => {
    const found = types.httpAcceptBest(header, offers);
    expect(found?.type).toBe(best);
    expect(found instanceof MimeType).toBe(best !== undefined);
  });

  test('httpAcceptBest agrees with negotiator', () => {
    const offered = ['text/html', 'text/plain', 'image/png', 'image/gif', 'application/json'];
    const range = fc.tuple(
      fc.constantFrom(...offered, 'text/*', 'image/*', '*/*'),
      fc.constantFrom('', '', ';level=1'),
      fc.constantFrom('', ';q=0', '; q=0.3', ';q=0.8', ';q=1'),
    );
    const property = fc.property(
      fc.array(range, { minLength: 1, maxLength: 6 }),
      fc.shuffledSubarray(offered, { minLength: 1 }),
      (ranges, offers) => {
        const accept = ranges.map((pieces) => pieces.join('')).join(', ');
        expect(types.httpAcceptBest(accept, offers)?.type).toBe(
          new Negotiator({ headers: { accept } }).mediaType(offers),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  test('httpAcceptSelect picks a file', () => {
    expect(types.httpAcceptSelect('image/png;q=0.5, image/gif', ['a.png', 'a.unknown', 'a.gif'])).toEqual({
      filename: 'a.gif',
      type: types.type('image/gif'),
    });
    expect(types.httpAcceptSelect('text/*', ['a.png'])).toBeUndefined();
  });
});
