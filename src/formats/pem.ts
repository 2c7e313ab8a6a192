/** A key or certificate in an environment variable or in YAML is often indented, or has its line ends spelled out. */
export function pemText(bytes: Buffer): string {
  const text = bytes.toString().replace(/(\\r)?\\n/g, '\n');
  return text.replace(/^[ \t]+/gm, '');
}
