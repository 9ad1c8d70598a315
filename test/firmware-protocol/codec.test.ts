import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checksum, encodeFrame } from '../../firmware-protocol/frame.js';
import {
  decodeReply,
  decodeRequest,
  encodeReply,
  encodeRequest,
  ERRORS,
} from '../../firmware-protocol/messages.js';
import vectors from '../../firmware-protocol/vectors.json';
import { anyLine, anyRequest, anyText } from './arbitraries.js';

const sequence = fc.nat(65_535);
const anyReply = fc.oneof(
  fc.record({ sequence, kind: fc.constant('BOOT') }),
  fc.record({ sequence, kind: fc.constant('ERR'), code: fc.constantFrom(...Object.keys(ERRORS), 'LATER') }),
  fc.record({
    sequence,
    kind: fc.constant('OK'),
    fields: fc.dictionary(fc.stringMatching(/^[A-Za-z]{1,12}$/), fc.stringMatching(/^[\w:,./=-]{1,20}$/)),
  }),
);
const MANY = { numRuns: 2000 };

test('the checksum is CRC-16/CCITT-FALSE', () => {
  expect(checksum(Buffer.from('123456789'))).toBe('29B1');
  for (const vector of vectors.checksums) expect(checksum(Buffer.from(vector.text))).toBe(vector.checksum);
});

test('the replies among the vectors are written back to the letter', () => {
  for (const line of [vectors.boot, ...vectors.session.map((step) => step.reply)]) {
    expect(encodeReply(decodeReply(line.trimEnd()))).toBe(line);
  }
});

test('requests survive the wire, after any noise', () => {
  const survives = (request, noise) => {
    expect(decodeRequest(noise + encodeRequest(request).slice(0, -1))).toEqual(request);
  };
  fc.assert(fc.property(anyRequest, anyText, survives), MANY);
});

test('replies survive the wire, after any noise', () => {
  const survives = (reply, noise) => {
    expect(decodeReply(noise + encodeReply(reply).slice(0, -1))).toEqual(reply);
  };
  fc.assert(fc.property(anyReply, anyText, survives), MANY);
});

test('a flipped bit never leaves a request', () => {
  const isCaught = (request, at, bit) => {
    const bytes = Buffer.from(encodeRequest(request).slice(0, -1));
    bytes[at % bytes.length] ^= 1 << bit;
    expect(decodeRequest(bytes.toString('latin1'))?.verb).toBeUndefined();
  };
  fc.assert(fc.property(anyRequest, fc.nat(), fc.nat(7), isCaught), MANY);
});

test('any line is ignored, refused with a known error, or read as a request that can be sent again', () => {
  const isHandled = (line) => {
    const request = decodeRequest(line);
    if (request === null) expect(line).not.toContain('>');
    else if ('error' in request) expect(ERRORS).toHaveProperty(request.error);
    else expect(decodeRequest(encodeRequest(request).slice(0, -1))).toEqual(request);
  };
  fc.assert(fc.property(anyLine, isHandled), MANY);
});

test('nonsense under a right checksum is no reply, nor is our own request coming back', () => {
  const isNoReply = (text) => void expect(decodeReply(encodeFrame('<', `1 ${text}`).slice(0, -1))).toBeNull();
  fc.assert(fc.property(anyText, isNoReply), MANY);
  ['OK tx', 'OK =1', 'ERR', 'ERR busy'].forEach(isNoReply);
  expect(decodeReply(encodeRequest({ sequence: 1, verb: 'OFF' }).trimEnd())).toBeNull();
});
