import type { ExpanderPlugin } from '../../contract.js';

export const officePlugins: ExpanderPlugin[] = [];
