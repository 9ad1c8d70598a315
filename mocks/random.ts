// Marsaglia and Tsang's ziggurat (2000) with 256 layers: where the tail starts, and the area of each layer.
const LAYERS = 256;
const TAIL_START = 3.654152885361009;
const LAYER_AREA = 0.004928673233974658;
const density = (x: number): number => Math.exp(-0.5 * x * x);

/** The right edge of each layer, widest first. The base layer is widened to hold the tail's area. */
const EDGES = new Float64Array(LAYERS + 1);
EDGES[0] = LAYER_AREA / density(TAIL_START);
EDGES[1] = TAIL_START;
for (let layer = 2; layer < LAYERS; layer++) {
  EDGES[layer] = Math.sqrt(-2 * Math.log(LAYER_AREA / EDGES[layer - 1] + density(EDGES[layer - 1])));
}
const HEIGHTS = EDGES.map(density);
// A draw spends its low 8 bits on the layer, and the other 24 on a signed position within it.
const STEPS = EDGES.map((edge) => edge / 2 ** 23);

/** Spreads a text over 32 bits, differently for each lane. */
function hash(text: string, lane: number): number {
  let h = Math.imul(lane + 1, 0x9e3779b9);
  for (let i = 0; i < text.length; i++) {
    h = Math.imul(h ^ text.charCodeAt(i), 0x85ebca6b);
    h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
    h ^= h >>> 16;
  }
  return h;
}

/** Seeded random numbers from Doty-Humphrey's sfc32, whose cycles average 2¹²⁷ draws. */
export class Random {
  private readonly state: Int32Array;

  constructor(private readonly seed: number | string) {
    this.state = Int32Array.from([0, 1, 2, 3], (lane) => hash(String(seed), lane));
    for (let i = 0; i < 16; i++) this.bits();
  }

  /** An independent stream. It depends on the seed and the name, and not on what has been drawn. */
  fork(name: string | number): Random {
    return new Random(`${this.seed}/${name}`);
  }

  /** From `low` up to but excluding `high`. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53);
  }

  phaseRad(): number {
    return this.uniform(-Math.PI, Math.PI);
  }

  exponential(mean = 1): number {
    return -mean * Math.log(1 - this.uniform());
  }

  normal(mean = 0, deviation = 1): number {
    for (;;) {
      const x = this.ziggurat(this.bits());
      if (!Number.isNaN(x)) return mean + deviation * x;
    }
  }

  /** Adds white Gaussian noise of this standard deviation to every value. */
  addNoise(values: Float32Array, deviation: number): void {
    const state = this.state;
    let i = 0;
    while (i < values.length) {
      // The generator is repeated here to keep its state in registers: noise is most of a simulation's cost.
      let a = state[0];
      let b = state[1];
      let c = state[2];
      let count = state[3];
      let bits = 0;
      for (; i < values.length; i++) {
        bits = (((a + b) | 0) + count) | 0;
        count = (count + 1) | 0;
        a = b ^ (b >>> 9);
        b = (c + (c << 3)) | 0;
        c = (((c << 21) | (c >>> 11)) + bits) | 0;
        const x = ((bits >> 8) + 0.5) * STEPS[bits & 255];
        if (Math.abs(x) >= EDGES[(bits & 255) + 1]) break;
        values[i] += deviation * x;
      }
      state[0] = a;
      state[1] = b;
      state[2] = c;
      state[3] = count;
      if (i === values.length) return;
      const x = this.ziggurat(bits);
      if (!Number.isNaN(x)) values[i++] += deviation * x;
    }
  }

  private bits(): number {
    const state = this.state;
    const bits = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + bits;
    return bits;
  }

  /** The normal value that these bits choose, or NaN if they fall outside the curve. */
  private ziggurat(bits: number): number {
    const layer = bits & 255;
    const x = ((bits >> 8) + 0.5) * STEPS[layer];
    if (Math.abs(x) < EDGES[layer + 1]) return x;
    if (layer > 0) return this.uniform(HEIGHTS[layer], HEIGHTS[layer + 1]) < density(x) ? x : NaN;
    for (;;) {
      const beyond = this.exponential(1 / TAIL_START);
      if (2 * this.exponential() > beyond * beyond) return Math.sign(x) * (TAIL_START + beyond);
    }
  }
}
