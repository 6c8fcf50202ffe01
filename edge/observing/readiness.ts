// Whether an edge that has just started could carry the traffic, so that a rollout may stop its sibling.
import type { EdgeStatus, LinkStatus, Reply } from "../../layers/platform/observation.ts";

/** A link that is overridden takes over when the sibling's fails. */
const isLinked = ({ state }: LinkStatus): boolean => state === "active" || state === "standby";

/**
 * Not ready while it has no link and a sibling has one to any of `peers`. Peers that neither edge reaches hold nothing
 * up. Once ready it stays so, since ECS would restart it for a fault of the operator's.
 */
export function readiness(
  peers: string[],
  own: () => LinkStatus[],
  siblings: () => Promise<Reply<EdgeStatus>[]>,
): () => Promise<boolean> {
  let ready = false;
  return async () => {
    if (ready || own().some(isLinked)) ready = true;
    else {
      // Without the store, the edge is needed for its fallback.
      const links = (await siblings().catch(() => [])).flatMap(({ answer }) => answer?.links ?? []);
      ready ||= !links.some((link) => isLinked(link) && peers.includes(link.peer));
    }
    return ready;
  };
}
