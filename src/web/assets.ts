import { readFileSync } from 'node:fs';
import { packageFile } from '../common/package-file.js';

/** A script or style sheet that the build made from src/web/client. */
export function readAsset(bundle: 'page' | 'report', type: 'js' | 'css'): string {
  return readFileSync(packageFile(`dist/assets/${bundle}.entry.${type}`), 'utf8');
}
