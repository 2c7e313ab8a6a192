/** A webpack loader that gives `openpgp` if it is installed, and else an empty module. */
module.exports = function optionalPeer() {
  return this.getResolve({ dependencyType: 'esm' })(this.context, 'openpgp').then(
    () => "export * from 'openpgp';",
    () => 'export {};',
  );
};
