import type { ExpanderPlugin } from '../contract.js';
import { icalendarPlugin } from './icalendar/index.js';
import { oneNotePlugin } from './onenote/index.js';
import { pdfPlugin } from './pdf/index.js';
import { invoicePlugin } from './xml/index.js';

export const documentPlugins: ExpanderPlugin[] = [pdfPlugin, invoicePlugin, icalendarPlugin, oneNotePlugin];
