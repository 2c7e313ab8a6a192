interface Modules {
  'node:buffer': typeof import('node:buffer');
  'node:stream': typeof import('node:stream');
}

/** Node's own module where the runtime offers it, as workerd does with `nodejs_compat`. No bundler sees an import. */
export function builtIn<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  // The edge runtime of Next.js has the function, but only to throw.
  if ('EdgeRuntime' in globalThis) return undefined;
  return globalThis.process?.getBuiltinModule?.(name) as Modules[Name] | undefined;
}
