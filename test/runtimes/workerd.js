import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder, tool } from './project.js';

/** Bundles a Worker under the conditions that Wrangler sets, and serves it on loopback. */
export async function startWorker(project, entry, flags) {
  const folder = scratchFolder();
  const bundling = ['--bundle', '--format=esm', '--conditions=workerd,worker,browser', '--log-level=warning'];
  run(project, tool('esbuild'), entry, ...bundling, `--outfile=${join(folder, 'worker.js')}`);
  writeFileSync(
    join(folder, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2026-01-01",
        compatibilityFlags = ${JSON.stringify(flags)},
      ))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  );
  const { default: binary } = (await import('workerd')).default;
  const server = spawn(binary, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd: folder,
    stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
  });
  const [report] = await Promise.race([once(server.stdio[3], 'data'), once(server, 'exit')]);
  if (!Buffer.isBuffer(report)) throw new Error(`workerd ended with ${report}`);
  const { port } = JSON.parse(report);
  return {
    async post(route, body) {
      const signal = AbortSignal.timeout(60_000);
      return (await fetch(`http://127.0.0.1:${port}/${route}`, { method: 'POST', body, signal })).text();
    },
    stop: () => server.kill('SIGKILL'),
  };
}
