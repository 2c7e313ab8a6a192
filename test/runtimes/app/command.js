// For Node, Bun, Deno and their bundles: surveys the cases in one folder, and prints a line for each.
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { MimeExpander } from 'mime-expander';
import { survey } from './survey.js';

async function main(folder) {
  for (const [index, each] of JSON.parse(readFileSync(`${folder}/cases.json`, 'utf8')).entries()) {
    console.log(await survey(MimeExpander, new Uint8Array(readFileSync(`${folder}/${index}`)), each));
  }
}

// A CommonJS bundle cannot wait at the top level.
main(process.argv[2]);
