import { stat } from 'node:fs/promises';
import { relative } from 'node:path';
import { ExpandError, type MimeExpander, type PartInfo, Source } from '../index.js';
import type { Command } from './arguments.js';
import { Progress } from './progress.js';
import { selectionOf } from './selection.js';
import { inert, print } from './terminal.js';
import { Tree } from './tree.js';

interface Row {
  part: PartInfo;
  size: number;
  file?: string;
}

async function* rowsOf(
  expander: MimeExpander,
  input: string,
  { flags }: Command,
  progress: Progress,
  signal: AbortSignal,
): AsyncGenerator<Row> {
  const source = input === '-' ? Source.from(process.stdin) : Source.file(input);
  const info = { filename: flags.filename, contentType: flags['content-type'], signal };
  const isWanted = selectionOf(flags.only);
  const select = (part: PartInfo): boolean => {
    progress.note(part.path);
    return isWanted(part);
  };
  if (flags.output !== undefined) {
    for (const { part, file } of await expander.extract(source, flags.output, { ...info, select })) {
      yield { part, file, size: file ? (await stat(file)).size : 0 };
    }
    return;
  }
  for await (const part of expander.streams(source, info)) {
    if (!select(part)) continue;
    let size = 0;
    try {
      for await (const chunk of part.stream) size += chunk.length;
    } catch (error) {
      if (!(error instanceof ExpandError) || error !== part.error) throw error;
    }
    yield { part, size };
  }
}

/** Lists or extracts one input. Resolves to whether any part was flagged. */
export async function report(
  expander: MimeExpander,
  input: string,
  command: Command,
  signal: AbortSignal,
): Promise<boolean> {
  const tree = command.flags.json ? undefined : new Tree(input === '-' ? 'standard input' : input);
  const progress = new Progress();
  let isFlagged = false;
  try {
    for await (const { part, size, file } of rowsOf(expander, input, command, progress, signal)) {
      isFlagged ||= part.error !== undefined;
      if (tree) tree.add(part, size, file && relative('.', file));
      else {
        progress.clear();
        await print(inert(JSON.stringify({ input, ...JSON.parse(JSON.stringify(part)), size, file })));
      }
    }
  } finally {
    progress.stop();
    for (const line of tree?.lines() ?? []) await print(line);
  }
  return isFlagged;
}
