import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { hostCheck } from '../../src/web/host-check.js';
import { DEFAULT_WEB_PORT, startWeb } from '../../src/web/server.js';
import { LOOPBACK, MARKUP, servedStation } from './made-station.js';

async function statusAs(station, path, host) {
  const [response] = await once(get(station.url + path, { headers: { host }, agent: false }), 'response');
  response.destroy();
  return response.statusCode;
}

test('answers only under its own names, on every route', async () => {
  const station = await servedStation({}, { allowedHosts: ['radar.example.org'] });
  for (const path of ['/', '/api/status', '/metrics', '/page/live', '/api/export/hours.csv']) {
    expect(await statusAs(station, path, 'other.example.org')).toBe(403);
    expect(await statusAs(station, path, 'Radar.example.org:443')).toBe(200);
  }
});

test('knows addresses and the names of this machine, however they are written', () => {
  const isOurs = hostCheck(['https://Radar.example.org/', 'météore.example:8080']);
  const ours = [
    'localhost:1',
    'LOCALHOST.',
    '192.168.1.20:8080',
    '[::1]:80',
    hostname(),
    'radar.example.org',
    'xn--mtore-bsab.example',
  ];
  expect(ours.filter((host) => !isOurs(host))).toEqual([]);
  const others = [
    undefined,
    '',
    'localhost.example.org',
    '127.0.0.1.example.org',
    'example.org@localhost',
    'a b',
  ];
  expect(others.filter(isOurs)).toEqual([]);
});

test('is read-only, sets a content security policy, and keeps a name as text', async () => {
  const station = await servedStation({ name: MARKUP });
  const response = await station.get('/');
  expect(response.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
  expect(await response.text()).not.toContain('<img');
  expect((await station.get('/api/status', { method: 'POST' })).status).toBe(405);
  expect((await station.get('/api/nothing')).status).toBe(404);
  expect((await station.get('/page/live', { method: 'HEAD' })).status).toBe(200);
});

test('takes another port when the default is in use, but not when one was asked for', async () => {
  // Where something else has the port already, that serves as well.
  const holder = createServer().listen(DEFAULT_WEB_PORT, '127.0.0.1');
  await once(holder, 'listening').catch(() => {});
  onTestFinished(() => void holder.close());
  const station = await servedStation({}, { port: null });
  const port = Number(new URL(station.url).port);
  expect(port).not.toBe(DEFAULT_WEB_PORT);
  expect((await station.get('/')).status).toBe(200);
  await expect(startWeb(station.source, { ...LOOPBACK, port })).rejects.toThrow(
    `port ${port} is in use: choose another with --port`,
  );
});

test('closes while a page is open', async () => {
  const station = await servedStation();
  const live = await station.get('/page/live');
  await station.web.close();
  await expect(live.text()).rejects.toThrow();
});

test('reports a failing store in the answer, and keeps serving', async () => {
  const station = await servedStation();
  station.source.experiment = () => {
    throw new Error('the store is damaged');
  };
  const response = await station.get('/api/comparison');
  expect([response.status, await response.json()]).toEqual([500, { error: 'the store is damaged' }]);
  expect((await station.get('/api/status')).status).toBe(200);
});
