import { readFileSync } from 'node:fs';

/** `mail-parser-wasm`, which expects a bundler to link its WebAssembly. */
export async function loadRustParser() {
  const glue = await import('mail-parser-wasm/mail_parser_wasm_bg.js');
  const code = readFileSync(new URL(import.meta.resolve('mail-parser-wasm/mail_parser_wasm_bg.wasm')));
  const { exports } = (await WebAssembly.instantiate(code, { './mail_parser_wasm_bg.js': glue })).instance;
  glue.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  return glue.parse_message;
}
