import { MimeExpander, Source } from 'mime-expander';

Object.assign(globalThis, { MimeExpander, Source });
