/**
 * The block design's schedule: which of two things has its turn at a time, and when that block ends. It follows the
 * Thue-Morse order, ABBA BAAB BAAB ABBA, which gives both the same time in each pair of blocks, cancels a steady trend
 * in each four and a curved one in each eight, and has no period for interference to fall in step with. Blocks are
 * counted from 1970, so a restarted station carries on where it was.
 */
export function blockAt<T>(utcMs: number, blockS: number, turns: readonly T[]): { turn: T; endsMs: number } {
  const block = Math.floor(utcMs / (1000 * blockS));
  let ones = 0;
  for (let rest = block; rest > 0; rest = Math.floor(rest / 2)) ones += rest % 2;
  return { turn: turns[(ones % 2) % turns.length], endsMs: (block + 1) * 1000 * blockS };
}
