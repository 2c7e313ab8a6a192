import { lazy } from '../../../io/lazy.js';
import type { ExpanderPlugin, VolumeRules } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';

/** Rules whose code is loaded when a file with the name of a volume first turns up. */
export function volumesOnFirstUse(names: RegExp, load: () => Promise<Omit<VolumeRules, 'names'>>): VolumeRules {
  const loaded = lazy(load);
  return {
    names,
    setOf: async (source, filename) => (await loaded()).setOf(source, filename),
    join: async (volumes) => (await loaded()).join(volumes),
  };
}

/** An archive of any format that was simply cut up, as `a.zip.001` and `a.zip.002`. The whole takes their place. */
export const piecesPlugin: ExpanderPlugin = {
  name: 'pieces',
  // No type names a piece, so it is only ever given a set.
  types: [],
  ...REPLACES_CONTAINER,
  suffixes: { '00': '', '01': '', '000': '', '001': '', '0000': '', '0001': '' },
  stableBytes: true,
  volumes: volumesOnFirstUse(/\.\d{2,4}$/, () => import('./pieces.js')),
  async *expand(source) {
    yield { content: source };
  },
};
