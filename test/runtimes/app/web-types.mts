import type { Part } from 'mime-expander';

export const use = ({ body }: Part) => [new Blob([body]), new Response(body), crypto.subtle.digest('SHA-256', body)];
