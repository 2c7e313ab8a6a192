const FACADE = /^export \{ (.*) \} from ("\.\/.*");\s*$/;

/** A build plugin that leads `import()` past each chunk that only renames another's exports, to save Node a file. */
export const withoutFacades = {
  name: 'without facades',
  generateBundle(_, bundle) {
    const chunks = Object.values(bundle).filter(({ type }) => type === 'chunk');
    for (const { fileName, code } of chunks.filter(({ isEntry }) => !isEntry)) {
      const [, names, target] = FACADE.exec(code) ?? [];
      if (!target || chunks.some(({ imports }) => imports.includes(fileName))) continue;
      const members = names.split(', ').map((name) => name.split(' as '));
      const renamed = members.map(([inner, outer = inner]) => `${outer}: chunk.${inner}`).join(', ');
      const direct = `import(${target}).then((chunk) => ({ ${renamed} }))`;
      for (const chunk of chunks) {
        if (chunk.dynamicImports.includes(fileName))
          chunk.code = chunk.code.replaceAll(`import("./${fileName}")`, () => direct);
      }
      delete bundle[fileName];
    }
  },
};
