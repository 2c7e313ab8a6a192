/** Where the rule below does not give what people mean by an extension. */
const EXCEPTIONS = new Map([
  ['mpp', 'application/vnd.ms-project'],
  ['ra', 'audio/x-pn-realaudio'],
  ['rtf', 'application/rtf'],
  ['wav', 'audio/wav'],
  ['xml', 'application/xml'],
]);
const MAIN_TYPES = ['application', 'model', 'audio', 'image', 'text', 'video'];

interface Claimant {
  type: string;
  isRegistered: boolean;
}

function merits(extension: string, { type, isRegistered }: Claimant): number[] {
  const [mainType, subType] = type.split('/');
  return [
    Number(EXCEPTIONS.get(extension) === type),
    Number(isRegistered),
    Number(!/^(x-|vnd\.|prs\.)/.test(subType)),
    MAIN_TYPES.indexOf(mainType),
    -type.length,
  ];
}

/**
 * Settles an extension that is claimed twice. In order: a registered type, one outside the vendor and experimental
 * trees, a medium before `application`, the shorter name, the earlier claimant.
 */
export function bestClaimant<T extends Claimant>(extension: string, claimants: readonly T[]): T {
  return claimants.reduce((best, other) => {
    const held = merits(extension, best);
    const lead = merits(extension, other).map((merit, index) => merit - held[index]);
    return (lead.find((difference) => difference !== 0) ?? 0) > 0 ? other : best;
  });
}
