import { MimeExpander } from 'mime-expander';
import { survey } from '../survey.js';

export async function respond(request) {
  const each = JSON.parse(new URL(request.url).searchParams.get('case'));
  return new Response(await survey(MimeExpander, new Uint8Array(await request.arrayBuffer()), each));
}
