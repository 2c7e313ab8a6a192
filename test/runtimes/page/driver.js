// Starts the example page as `npm run page` does, and uses it as a person would.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export async function servePage() {
  const script = fileURLToPath(new URL('../../../examples/page/serve.js', import.meta.url));
  const env = { ...process.env, PORT: '0' };
  const server = spawn(process.execPath, [script], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  if (!line) throw new Error('the page was not served');
  return { url: /http:\S+/.exec(line)[0], close: () => server.kill() };
}

export class Visitor {
  constructor(page) {
    this.page = page;
    this.preview = page.getByRole('region', { name: 'Preview' });
    this.frame = page.frameLocator('iframe');
  }

  /** Without a file, it opens the sample. */
  async open(name, buffer) {
    if (name) await this.page.locator('#picker').setInputFiles({ name, buffer, mimeType: 'application/octet-stream' });
    else await this.button('Try a sample').click();
    await this.page.getByRole('tree').waitFor();
    await this.settle();
  }

  async settle() {
    await this.page.locator('#working').waitFor({ state: 'hidden' });
    await this.page.locator('#preview[aria-busy=false]').waitFor();
  }

  async select(name) {
    await this.page.getByRole('treeitem', { name }).click();
    await this.settle();
  }

  button(name) {
    return this.page.getByRole('button', { name });
  }

  /** What a screen reader is told of each row, indented by its level. */
  rows() {
    const items = this.page.getByRole('treeitem');
    return items.evaluateAll((rows) => rows.map((row) => '  '.repeat(row.ariaLevel - 1) + row.ariaLabel));
  }

  activeRow() {
    return this.page.evaluate(() => document.activeElement.ariaActiveDescendantElement?.ariaLabel);
  }

  status() {
    return this.page.locator('#status').textContent();
  }

  async unlock(password) {
    await this.page.getByLabel('Password').fill(password);
    await this.page.keyboard.press('Enter');
    await this.settle();
  }

  async download(start) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), start()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }
}
