import { deepEqual } from 'node:assert/strict';
import { promisify } from 'node:util';
import webpack from 'webpack';

/** Bundles for production with no setting but the target. A warning fails, but for webpack's advice on sizes. */
export async function withWebpack(project, entry, target, path, filename) {
  const options = {
    mode: 'production',
    context: project,
    entry,
    target,
    output: { path, filename },
    performance: false,
  };
  const { errors, warnings } = (await promisify(webpack)(options)).compilation;
  deepEqual([...errors, ...warnings].map(String), []);
}
