/** How many milliseconds a call waits for the store, where it has a copy to go on with. */
const PATIENCE = 250;

/** Resolves to whether a read has succeeded in that time. The read goes on either way. */
export function inTime(read: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), PATIENCE);
    const settle = (succeeded: boolean) => (): void => {
      clearTimeout(timer);
      resolve(succeeded);
    };
    read.then(settle(true), settle(false));
  });
}
