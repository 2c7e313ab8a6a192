import { expect, test } from 'vitest';
import { hostile } from '../../support/hostile/outlook.js';
import { partsOf } from '../../support/walk.js';

test.each(Object.entries(hostile))('%s is refused for its work', async (_, build) => {
  const { input, options } = build(0.01);
  await expect(partsOf(input, { ...options, limits: { maxWork: 50_000 } })).rejects.toThrow('maxWork');
});
