/** In dollars. */
export interface Price {
  withFreeTier: number;
  withoutFreeTier: number;
}

export const formatDollars = (amount: number): string => `$${amount.toFixed(2)}`;
