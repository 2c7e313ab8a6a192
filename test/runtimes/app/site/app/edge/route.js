export { respond as POST } from '../../respond.js';

export const runtime = 'edge';
