// How large tariffs may be.

export const MAX_TARIFFS = 10_000;
/** By prefix, in one version. */
export const MAX_RATES = 1_000_000;
/** Of one prefix or APN, each with its own effective date. */
export const MAX_DATED_RATES = 32;
/** Of one tariff's versions that wait for their date. */
export const MAX_SCHEDULED = 8;
/** To a request. */
export const MAX_RATES_AT_ONCE = 2_000;
/** What Caravan itself writes at once. On one machine the calls wait meanwhile, for a few milliseconds. */
export const RATES_AT_ONCE = 400;
