import type { ExpanderPlugin } from '../contract.js';

export const moreCompressors: ExpanderPlugin[] = [];
