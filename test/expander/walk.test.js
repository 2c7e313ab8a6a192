import { setTimeout } from 'node:timers/promises';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { MAIL, TGZ } from '../support/samples.js';
import { chunked } from '../support/walk.js';

const expander = new MimeExpander();

describe('walk', () => {
  test('awaits each callback and counts the leaves', async () => {
    const events = [];
    const count = await expander.walk(MAIL, async ({ id }) => {
      events.push(`start ${id}`);
      await setTimeout(1);
      events.push(`end ${id}`);
    });
    expect(events).toEqual(['1', '2.1', '2.2.1.1', '3.1'].flatMap((id) => [`start ${id}`, `end ${id}`]));
    expect([count, await expander.walk(MAIL)]).toEqual([4, 4]);
  });

  test('serves many walks at once', async () => {
    const { signal } = new AbortController();
    const counts = await Promise.all(
      Array.from({ length: 20 }, (_, index) =>
        expander.walk(chunked(index % 2 ? MAIL : TGZ, 7), undefined, { signal }),
      ),
    );
    expect(counts).toEqual(counts.map((_, index) => (index % 2 ? 4 : 1)));
  });
});
