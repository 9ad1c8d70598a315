import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/common/text.js';

const SAVES = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-16BE with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
};

test.for(Object.keys(SAVES))('text saved as %s comes back, whatever its line ends', (name) => {
  const lines = fc.array(fc.string({ unit: 'grapheme' }).filter((line) => !/[\r\n\0\x1a]/.test(line))); // eslint-disable-line no-control-regex
  fc.assert(
    fc.property(lines, fc.constantFrom('\n', '\r\n', '\r'), (rest, end) => {
      expect(decodeText(SAVES[name](['# µ', ...rest].join(end)))).toBe(['# µ', ...rest].join('\n'));
    }),
  );
});

test('bytes that are not UTF-8 are read in the Western code page', () => {
  expect(decodeText(Buffer.from('width = "40µs" # Liège', 'latin1'))).toBe('width = "40µs" # Liège');
});

test('padding at the end and doubled carriage returns are dropped', () => {
  expect(decodeText(Buffer.from('a\r\r\nb\x1a\0\0'))).toBe('a\nb');
  expect(decodeText(new Uint8Array())).toBe('');
});
