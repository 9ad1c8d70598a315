import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/common/package-file.js';
import { meteorRadar, scratchFolder } from '../support/command.js';
import { needProgram } from '../support/needs.js';

const UNIT = packageFile('hardware/system/meteor-radar.service');
const setting = (key) => new RegExp(`^${key}=(.*)$`, 'm').exec(readFileSync(UNIT, 'utf8'))[1];

test('systemd-analyze verifies the unit, with nothing to say about it', (context) => {
  const analyze = needProgram(context, 'systemd-analyze', 'systemd');
  const { status, stdout, stderr } = spawnSync(analyze, ['verify', UNIT], { encoding: 'utf8' });
  // A misspelt key is only a warning, and the machine's own units may draw warnings too.
  expect(stdout + stderr).not.toContain('meteor-radar');
  expect(status).toBe(0);
});

test('systemd-sysusers makes the user and the groups that the unit names', (context) => {
  const sysusers = needProgram(context, 'systemd-sysusers', 'systemd');
  const root = scratchFolder();
  mkdirSync(join(root, 'etc'));
  const file = packageFile('hardware/system/meteor-radar-sysusers.conf');
  const { status, stderr } = spawnSync(sysusers, ['--dry-run', `--root=${root}`, file], { encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stderr).toMatch(new RegExp(`Creating user '?${setting('User')}`));
  for (const group of setting('SupplementaryGroups').split(' ')) {
    expect(stderr).toMatch(new RegExp(`Creating group '?${group}`));
  }
});

test('the command knows the flags that the unit gives it', async () => {
  const [, , command, ...words] = setting('ExecStart').split(' ');
  const { stdout } = await meteorRadar([command, '--help']);
  for (const flag of words.filter((word) => word.startsWith('--'))) expect(stdout).toContain(`${flag} <`);
});
