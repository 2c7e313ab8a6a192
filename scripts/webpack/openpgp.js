// webpack warns of a package that is absent, even inside `try`. So this loader looks for the optional peer first.
export * from '!!./optional-peer.cjs!./openpgp.js';
