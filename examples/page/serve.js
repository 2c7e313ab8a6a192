// npm run page    PORT picks the port. The folder dist/ that it writes works on any static host.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript', '.svg': 'image/svg+xml' };
const here = fileURLToPath(new URL('.', import.meta.url));
const outdir = join(here, 'dist');

rmSync(outdir, { recursive: true, force: true });
const common = { absWorkingDir: join(here, 'src'), bundle: true, minify: true, format: 'esm', platform: 'browser' };
// The worker and the sample lie inside the page's one script, so that nothing is fetched once that has loaded.
const worker = await build({ ...common, entryPoints: ['worker/index.js'], write: false });
await build({
  ...common,
  entryPoints: { index: 'index.html', icon: 'icon.svg', style: 'style/index.css', app: 'app.js' },
  loader: { '.html': 'copy', '.svg': 'copy', '.eml': 'text' },
  define: { WORKER_SCRIPT: JSON.stringify(worker.outputFiles[0].text) },
  outdir,
});

const files = new Map(readdirSync(outdir).map((name) => [`/${name}`, readFileSync(join(outdir, name))]));

const server = createServer((request, response) => {
  const path = request.url.split('?')[0].replace(/^\/$/, '/index.html');
  if (!files.has(path)) return response.writeHead(404).end('Not found');
  response.writeHead(200, { 'content-type': `${TYPES[extname(path)]}; charset=utf-8` }).end(files.get(path));
});
server.on('error', (error) => {
  console.error(`The page cannot be served (${error.message}). Set PORT to a free port.`);
  process.exitCode = 1;
});
server.listen(Number(process.env.PORT ?? 8025), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/ in a browser. Ctrl+C stops the server.`);
});
