/** 1, 2 and so on: this many, or as many as PERCH_MODEL_SEEDS says. */
export const seeds = (count) =>
  Array.from({ length: Number(process.env.PERCH_MODEL_SEEDS ?? count) }, (_, index) => index + 1);

export function randomFrom(seed) {
  let state = seed * 7919;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  return { chance: (odds) => next() < odds, pick: (items) => items[Math.floor(next() * items.length)] };
}
