/** A build plugin that keeps the maps small: they hold the text of our own sources only. */
export const ownSourceMaps = {
  name: 'own source maps',
  generateBundle(_, bundle) {
    for (const file of Object.values(bundle).filter(({ fileName }) => fileName.endsWith('.map'))) {
      const map = JSON.parse(file.source);
      map.sourcesContent = map.sources.map((path, index) =>
        path.includes('node_modules') ? '' : map.sourcesContent[index],
      );
      file.source = JSON.stringify(map);
    }
  },
};
