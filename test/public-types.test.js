import ts from 'typescript';
import { expect, test } from 'vitest';

/** The types that the exports of a declaration file name, directly or through others, and that it does not export. */
function hiddenTypesOf(path) {
  const program = ts.createProgram([path], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))).map(targetOf);
  const reached = new Set(exported);
  function visit(node) {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    const found = name && checker.getSymbolAtLocation(name);
    const symbol = found && targetOf(found);
    if (symbol?.declarations?.some(({ parent }) => ts.isSourceFile(parent))) reached.add(symbol);
    ts.forEachChild(node, visit);
  }
  for (const { declarations } of reached) declarations.forEach(visit);
  expect(exported.length).toBeGreaterThan(10);
  return [...reached].slice(exported.length).map(({ name }) => name);
}

test.each(['index', 'types'])('every type in a signature of %s is exported', (entry) => {
  expect(hiddenTypesOf(`dist/${entry}.d.ts`)).toEqual([]);
});
