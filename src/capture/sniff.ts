// Tells from the bytes themselves whether they are what a file claims.
import { decodeText } from '../common/text.js';
import { sampleType, type SampleType, toFloats, typeName } from './sample-type.js';

const UNPACK = 'unpack it first (only gzip is read directly)';
const CONVERT = 'convert it to WAV first';
const SIGNATURES: [start: RegExp, what: string][] = [
  [/^504b0304/, `a zip archive: ${UNPACK}`],
  [/^fd377a585a00/, `an xz archive: ${UNPACK}`],
  [/^425a683.314159/, `a bzip2 archive: ${UNPACK}`],
  [/^28b52ffd/, `a zstd archive: ${UNPACK}`],
  [/^377abcaf/, `a 7z archive: ${UNPACK}`],
  [/^664c6143/, `FLAC audio: ${CONVERT}`],
  [/^4f676753/, `Ogg audio: ${CONVERT}`],
  [/^4944330[234]00/, `MP3 audio: ${CONVERT}`],
  [/^.{8}66747970/, `MP4 audio or video: ${CONVERT}`],
  [/^726966662e91/, `Wave64 audio: ${CONVERT}`],
  [/^(89504e47|ffd8ff(e[01]|db)|474946383[79]61)/, 'a picture, not IQ samples'],
  [/^255044462d/, 'a PDF document, not IQ samples'],
  [/^7f454c46/, 'a program, not IQ samples'],
  [/^53514c69746520/, 'a database, not IQ samples'],
  [/^(934e554d5059|89484446|4d41544c4142)/, 'a NumPy, HDF5 or MATLAB file: save its samples raw, as cf32'],
];

/** What a file is, if its first bytes show that it holds no samples. */
export function foreignContent(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 8);
  const known = SIGNATURES.find(([start]) => start.test(hex));
  if (known) return known[1];
  const text = decodeText(head);
  const plain = text.match(/[\t\n -z]/g)?.length ?? 0;
  const isText = plain > 0.8 * text.length && /[\n ,]/.test(text) && !/[^\P{Cc}\t\n]/u.test(text);
  return isText ? 'text, not IQ samples' : undefined;
}

const SNIFFED_VALUES = 4096;
/** In the order of preference where several fit. Bytes seldom make sound floats by chance. */
const CANDIDATES = 'cf32 cf32_be cf64 cf64_be cu8 cs8 cs16 cu16 cs16_be cs32 cs32_be'.split(' ');

interface Look {
  /** The mean magnitude over full scale. Bytes read as the wrong type give about 0.5, or nearly 1. */
  level: number;
  /** The share of NaN and infinities, which in the declared type are damage and no sign of another. */
  notFinite: number;
  /** The larger of the spreads of I and Q over the smaller. A receiver's are equal. */
  imbalance: number;
  /** The smaller spread, in steps of the type. */
  steps: number;
  /** The share of pairs whose I and Q lie on the same side of their means. */
  agreement: number;
}

function lookAt(bytes: Uint8Array, type: SampleType): Look {
  const copy = new Uint8Array(bytes.subarray(0, SNIFFED_VALUES * type.bytes));
  let values = toFloats(copy, type, new Float32Array(SNIFFED_VALUES));
  // Floats may have any scale, so they are judged by the share of finite values that no recorder would write.
  const isSound = (value: number): boolean =>
    value === 0 || (Math.abs(value) > 1e-15 && Math.abs(value) < 1e12);
  let wild: number | undefined;
  let notFinite = 0;
  if (type.kind === 'f') {
    notFinite = values.filter((value) => !Number.isFinite(value)).length / values.length;
    wild = values.filter((value) => !isSound(value)).length / values.length - notFinite;
    values = values.map((value) => (isSound(value) ? value : 0));
  }
  const pairs = values.length >> 1;
  const mean = (term: (i: number, q: number) => number): number => {
    let sum = 0;
    for (let pair = 0; pair < pairs; pair++) sum += term(values[2 * pair], values[2 * pair + 1]);
    return sum / pairs;
  };
  const [meanI, meanQ] = [mean((i) => i), mean((_, q) => q)];
  const spreads = [mean((i) => Math.abs(i - meanI)), mean((_, q) => Math.abs(q - meanQ))];
  return {
    level: wild === undefined ? mean((i, q) => Math.abs(i) + Math.abs(q)) / 2 : 10 * wild,
    notFinite,
    imbalance: Math.max(...spreads) / Math.min(...spreads),
    steps: Math.min(...spreads) * (type.kind === 'f' ? Infinity : 2 ** (8 * type.bytes - 1)),
    agreement: mean((i, q) => Number(i > meanI === q > meanQ)),
  };
}

/** The type that IQ samples evidently have, if it is not the declared one. Silence and overload give no verdict. */
export function likelierType(bytes: Uint8Array, declared: SampleType): SampleType | undefined {
  if (bytes.length < SNIFFED_VALUES) return undefined;
  const own = lookAt(bytes, declared);
  const doubtful = own.level > 0.4 || own.imbalance > 3;
  // Floats can pass for integers, and narrow integers for wider ones, whose low bytes would however be spread evenly.
  const canPass = (type: SampleType): boolean =>
    declared.kind !== 'f' && (type.kind === 'f' ? typeName(type) === 'cf32' : type.bytes < declared.bytes);
  const suspects = CANDIDATES.filter((name) => name !== typeName(declared))
    .map(sampleType)
    .filter((type) => doubtful || canPass(type));
  return suspects.find((type) => {
    const { level, notFinite, imbalance, steps, agreement } = lookAt(bytes, type);
    if (notFinite > 0) return false;
    if (doubtful) return level < 0.3 && imbalance < 1.5 && steps > 0.6;
    return level < 0.2 && imbalance < 1.2 && steps > 2 && Math.abs(agreement - 0.5) < 0.1;
  });
}
