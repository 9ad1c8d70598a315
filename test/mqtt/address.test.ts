import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { brokerAddress } from '../../src/mqtt/address.js';
import { scratchFolder } from '../support/command.js';

it.each([
  ['broker.example', 'mqtt://broker.example:1883', {}],
  ['SSL://broker.example/', 'mqtts://broker.example:8883', {}],
  ['mqtt://[::1]:1884', 'mqtt://[::1]:1884', { hostname: '::1' }],
  ['mqtt://me:a%2Fb:c@broker.example', 'mqtt://broker.example:1883', { username: 'me', password: 'a/b:c' }],
  ['mqtt://me:100%@broker.example', 'mqtt://broker.example:1883', { password: '100%' }],
  ['wss://broker.example/mqtt?token=secret', 'wss://broker.example:443/mqtt', { path: '/mqtt?token=secret' }],
])('reads %s', (url, shown, options) => {
  expect(brokerAddress({ url })).toMatchObject({ url: shown, options });
});

it.each([
  '',
  'http://me:secret@broker.example',
  'mqtt://me:12/secret@broker.example',
  'mqtt://:secret@broker.example',
  'mqtt://broker.example:99999',
])('refuses "%s" without quoting it', (url) => {
  expect(() => brokerAddress({ url })).toThrow(InputError);
  expect(() => brokerAddress({ url })).not.toThrow(/secret/);
});

it('refuses a certificate authority that is missing, or that would not be used', () => {
  const caFile = join(scratchFolder(), 'ca.crt');
  expect(() => brokerAddress({ url: 'mqtts://broker.example', caFile })).toThrow(/cannot read a certificate/);
  expect(() => brokerAddress({ url: 'mqtt://broker.example', caFile })).toThrow(/not encrypted/);
});
