import { expect, it } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { RequestQueue } from '../../src/mqtt/requests.js';
import { eventually, listen, startMosquitto } from '../support/mosquitto.js';
import { publishingStation } from './publishing-station.js';

const GAIN = 'meteor-radar/home/request/gain';

it.for(['Mosquitto', 'the embedded broker'])(
  'answers requests and ignores retained ones, on %s',
  async (kind, context) => {
    const url = kind === 'Mosquitto' ? (await startMosquitto(context)).url : null;
    if (url) await (await listen(url)).client.publishAsync(GAIN, '1', { qos: 1, retain: true });
    const asked = [];
    const onRequest = (name, value) => {
      asked.push([name, value]);
      if (value === 99) throw new InputError('the gain is too high');
      return { gainDb: value };
    };
    const { publisher } = await publishingStation({ url, onRequest });
    const { client, payloads } = await listen(publisher.url);
    await eventually(() => expect(payloads('availability')).toEqual(['online']));
    await client.publishAsync(GAIN, '2', { qos: 1, retain: true });
    for (const request of ['', '20dB\n', '{"id": "a", "value": 99}'])
      await client.publishAsync(GAIN, request, { qos: 1 });
    await eventually(() => expect(payloads('response/gain')).toHaveLength(2));
    expect(asked).toEqual([
      ['gain', '20dB'],
      ['gain', 99],
    ]);
    expect(payloads('response/gain')).toEqual([
      { id: null, ok: true, result: { gainDb: '20dB' } },
      { id: 'a', ok: false, error: 'the gain is too high' },
    ]);
  },
);

it('does not listen for requests unless remote tuning is on', async (context) => {
  const { url } = await startMosquitto(context);
  const { client, payloads } = await listen(url);
  const { publisher } = await publishingStation({ url });
  await eventually(() => expect(payloads('availability')).toEqual(['online']));
  await client.publishAsync(GAIN, '20', { qos: 1 });
  await publisher.stop();
  await eventually(() => expect(payloads('availability')).toEqual(['online', 'offline']));
  expect(payloads('response/gain')).toEqual([]);
});

it('applies one request at a time, and refuses a flood or an oversized one', async () => {
  let running = 0;
  const queue = new RequestQueue(async () => {
    const together = ++running;
    await new Promise(setImmediate);
    running--;
    return together;
  });
  const answer = async (text) => JSON.parse(await queue.answer('gain', Buffer.from(text)));
  const answers = await Promise.all(Array.from({ length: 20 }, () => answer('1')));
  expect(answers.map(({ result, error }) => result ?? error.slice(0, 8))).toEqual([
    ...Array(16).fill(1),
    ...Array(4).fill('too many'),
  ]);
  expect((await answer('1'.repeat(9000))).error).toMatch(/too long/);
  expect((await answer('{broken')).ok).toBe(true);
});
