export const DAY_MS = 86_400_000;
export const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
