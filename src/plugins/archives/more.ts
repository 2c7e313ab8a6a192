import type { ExpanderPlugin } from '../contract.js';

export const moreArchives: ExpanderPlugin[] = [];
