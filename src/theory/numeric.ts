type RealFunction = (x: number) => number;

export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

// Six-point Gauss-Legendre on [-1, 1]. It never evaluates an end, where a pulse may jump.
const NODES = [0.2386191860831969, 0.6612093864662645, 0.932469514203152];
const WEIGHTS = [0.467913934572691, 0.3607615730481386, 0.1713244923791704];

/** The integral of a function that is smooth between the limits. Zero if they are in the wrong order. */
export function integrate(f: RealFunction, from: number, to: number, panels: number): number {
  if (to <= from) return 0;
  const half = (to - from) / panels / 2;
  let sum = 0;
  for (let panel = 0; panel < panels; panel++) {
    const middle = from + (2 * panel + 1) * half;
    for (let i = 0; i < NODES.length; i++) {
      sum += WEIGHTS[i] * (f(middle - half * NODES[i]) + f(middle + half * NODES[i]));
    }
  }
  return sum * half;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The top of a function with one peak between the limits, by golden section. */
export function maximise(
  f: RealFunction,
  from: number,
  to: number,
  tolerance: number,
): { at: number; value: number } {
  let left = to - GOLDEN * (to - from);
  let right = from + GOLDEN * (to - from);
  let atLeft = f(left);
  let atRight = f(right);
  while (to - from > tolerance) {
    if (atLeft >= atRight) {
      [to, right, atRight] = [right, left, atLeft];
      left = to - GOLDEN * (to - from);
      atLeft = f(left);
    } else {
      [from, left, atLeft] = [left, right, atRight];
      right = from + GOLDEN * (to - from);
      atRight = f(right);
    }
  }
  return atLeft >= atRight ? { at: left, value: atLeft } : { at: right, value: atRight };
}

/** Where a function that is positive at `inside` crosses zero on the way to `outside`; `outside` if it never does. */
export function findEdge(f: RealFunction, inside: number, outside: number, steps = 40): number {
  if (f(outside) > 0) return outside;
  for (let step = 0; step < steps; step++) {
    const middle = (inside + outside) / 2;
    if (f(middle) > 0) inside = middle;
    else outside = middle;
  }
  return (inside + outside) / 2;
}
