import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

/** The full path of a file that ships with the package, such as a worker or an asset under `dist/`. */
export function packageFile(path: string): string {
  return join(dirname(require.resolve('#package/package.json')), path);
}

export function packageVersion(): string {
  return (require('#package/package.json') as { version: string }).version;
}
