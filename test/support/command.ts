import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { COMMAND } from './built.js';

export { COMMAND };

/** Runs the built command to its end. */
export function meteorRadar(args, { input = undefined, ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [COMMAND, ...args],
      { maxBuffer: 2 ** 28, ...options },
      (_, stdout, stderr) => resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'meteor-radar-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
