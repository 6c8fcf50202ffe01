// Top-ups, bundles and corrections. Each is an item of its own, which goes: pending, applied under a marker in the
// account, done, marker dropped. Anyone may finish one from any point, and it still counts once.
import type { Amounts } from "../../charging/amounts.ts";
import { formatMoney, MAX_MONEY, type Money } from "../../charging/money.ts";
import { adjustmentKey } from "../keys.ts";
import type { Platform } from "../platform.ts";
import { type Item, retryOnConflict, unlessConflict } from "../store/store.ts";
import type { Account, AdjustmentOutcome, Grant, LedgerEntry } from "./account.ts";
import { availableIn, changeAccount, post } from "./account.ts";
import { addBundle, moveUnits } from "./bundles.ts";

export interface AdjustmentRequest {
  imsi: string;
  type: Exclude<LedgerEntry["type"], "charge" | "expiry">;
  /** Positive for a credit. */
  amount: Money;
  /** The account's, if absent. */
  currency?: string;
  reference: string;
  note?: string;
  bundle?: Grant;
  /** What a correction gives back to bundles, or takes from them. */
  units?: Amounts;
}

export interface Adjustment extends AdjustmentRequest {
  id: string;
  /** Absent while it is pending. */
  outcome?: AdjustmentOutcome;
}

export type Done = Adjustment & { outcome: AdjustmentOutcome };

/** Whatever the cause, this is no refusal: the stream will finish the adjustment. */
export class PendingError extends Error {
  override name = "PendingError";
}

/** Resolves to the adjustment that has this id: an earlier one if `repeated`, whatever this request said. */
export async function adjust(
  platform: Platform,
  id: string,
  request: AdjustmentRequest,
): Promise<Done & { repeated: boolean }> {
  const key = adjustmentKey(request.imsi, id);
  const value: Adjustment = { id, ...request };
  const repeated = !(await unlessConflict(platform.store.put({ ...key, version: 1, value, notify: ["settlement"] })));
  try {
    // One at a time for an account, or a burst would fill it with their markers.
    const finish = (): Promise<Done> => finishAdjustment(platform, request.imsi, id);
    return { ...(await platform.accountQueue.run(`adjustments#${request.imsi}`, finish)), repeated };
  } catch (cause) {
    throw new PendingError(`The adjustment ${id} is stored, and not known to be applied: ${(cause as Error).message}`, {
      cause,
    });
  }
}

export async function finishAdjustment(platform: Platform, imsi: string, id: string): Promise<Done> {
  const load = async (): Promise<Item<Adjustment>> => {
    const item = await platform.store.get<Adjustment>(adjustmentKey(imsi, id));
    if (!item) throw new Error(`The adjustment ${id} is not stored`);
    return item;
  };
  const account = await changeAccount(platform, imsi, async (current) => {
    if (Object.hasOwn(current.markers, id)) return false;
    // Read after the account: if a marker had come and gone by then, this shows the adjustment as done.
    const { value } = await load();
    if (!value.outcome) current.markers[id] = apply(current, value, platform.now());
    return !value.outcome;
  });
  const marker = account?.markers[id];
  const done = await retryOnConflict(async () => {
    const item = await load();
    if (item.value.outcome) return item.value as Done;
    const value = { ...item.value, outcome: marker ?? { refused: "there is no such account" } };
    await platform.store.put({ ...item, version: item.version + 1, value });
    return value;
  });
  if (marker) await changeAccount(platform, imsi, ({ markers }) => Object.hasOwn(markers, id) && delete markers[id]);
  return done;
}

function apply(account: Account, adjustment: Adjustment, at: number): AdjustmentOutcome {
  const { type, amount: asked, currency = account.currency, reference, note, bundle, units = {} } = adjustment;
  if (account.closed) return { refused: "the subscriber has been deleted" };
  if (bundle) return addBundle(account, bundle, { at, reference });
  if (currency !== account.currency) return { refused: `the account is now in ${account.currency}` };
  const available = availableIn(account);
  // The use behind a correction has happened, so it takes what there is.
  const amount = type === "correction" ? Math.max(asked, -available) : asked;
  if (amount > MAX_MONEY - account.balance) return { refused: `a balance cannot exceed ${formatMoney(MAX_MONEY)}` };
  const bundles = moveUnits(account, units);
  if (!bundles && (amount === 0 || amount < -available))
    return { refused: `only ${formatMoney(available)} is available` };
  return { entry: post(account, { at, type, amount, reference, note, bundles }) };
}
