/** Runs `work` in the page, on the bytes as a `Uint8Array`. */
export function inPage(page, work, bytes, argument) {
  const call = `(${work})(Uint8Array.fromBase64('${bytes.toString('base64')}'), ${JSON.stringify(argument)})`;
  return page.evaluate(call);
}

/** What `survey` says of each case in a page, which has `MimeExpander` as a global, and `survey` as one or as a file. */
export async function surveyInPage(page, cases) {
  const work = async (bytes, each) =>
    (globalThis.survey ?? (await import('/survey.js')).survey)(MimeExpander, bytes, each);
  const answers = [];
  for (const { bytes, ...each } of cases) answers.push(await inPage(page, work, bytes, each));
  return answers;
}
