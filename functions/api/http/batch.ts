/** Items to a request. On DynamoDB that is a few seconds' work, far within API Gateway's 30. */
export const MAX_BATCH = 500;

/** Enough to hide the store's latency and to share a commit, and few enough that calls are not held up. */
export const AT_ONCE = { concurrency: 32 };
