import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../../dist/bin/meteor-radar.js', import.meta.url));
