/**
 * A webpack loader that gives `openpgp` if it is installed, and else an empty module. It asks as CommonJS does, since
 * webpack breaks the `createRequire` in the package's ES module for Node.
 */
module.exports = async function optionalPeer() {
  // Next.js resolves an absent peer to `false`.
  const path = await this.getResolve({ dependencyType: 'commonjs' })(this.context, 'openpgp').catch(() => false);
  return path ? `export * from ${JSON.stringify(this.utils.contextify(this.context, path))};` : 'export {};';
};
