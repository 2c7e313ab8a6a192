import { expect, test } from 'vitest';
import { runNode } from '../support/walk.js';

test('a walk whose turn never comes, as when its request ends on workerd, holds up no other', () => {
  const script = `
    import { MimeExpander } from 'mime-expander';
    const real = setImmediate;
    // The first walk of a process always starts by waiting for a turn.
    await new Promise((lost) => {
      globalThis.setImmediate = lost;
      new MimeExpander().walk(new Blob(['one']).stream());
    });
    globalThis.setImmediate = real;
    console.log(await new MimeExpander().walk(new Blob(['two']).stream()));`;
  expect(runNode(['--input-type=module', '-e', script])).toEqual({ status: 0, stdout: '1\n', stderr: '' });
});
