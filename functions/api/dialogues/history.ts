import type { HistoryEvent } from "@aws-sdk/client-sfn";
import { z } from "zod";
import { executionName } from "../../../layers/platform/supervision/plan.ts";
import { isNamed, type Supervised } from "../../../layers/platform/supervision/workflows.ts";
import { invalid, notFound, Problem } from "../http/answers.ts";
import { DialogueId, integerText, Time } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";

/** With the details that GetExecutionHistory gives for its type. */
const Event = z.looseObject({ id: z.int(), previousEventId: z.int(), timestamp: Time, type: z.string() });

/** Whoever holds a task token can end the wait, so none is shown. */
function show({ id = 0, previousEventId = 0, timestamp, type, ...details }: HistoryEvent): z.output<typeof Event> {
  const scheduled = details.taskScheduledEventDetails;
  if (scheduled?.parameters) {
    const withoutToken = JSON.parse(scheduled.parameters, (field, value) => (field === "token" ? undefined : value));
    details.taskScheduledEventDetails = { ...scheduled, parameters: JSON.stringify(withoutToken) };
  }
  return { id, previousEventId, timestamp: (timestamp as Date).toISOString(), type: String(type), ...details };
}

function refusalOf(error: unknown, name: string): unknown {
  if (isNamed(error, "ExecutionDoesNotExist")) return notFound(`execution ${name}`);
  if (isNamed(error, "InvalidToken")) return invalid(400, [{ field: "cursor", detail: "is wrong or has expired" }]);
  if (!isNamed(error, "ThrottlingException")) return error;
  return new Problem(503, "Step Functions is throttling reads of histories", { headers: { "retry-after": "1" } });
}

export const historyRoutes = {
  getDialogueHistory: route({
    method: "GET",
    path: "/v1/dialogues/{id}/history",
    scope: "read",
    summary: "List the events of the execution that supervises a dialogue, oldest first",
    params: z.object({ id: DialogueId }),
    query: PageQuery.extend({ generation: integerText(1, 1_000_000).default(1) }),
    answer: listOf(Event),
    async handle(platform, { params: { id }, query: { limit, cursor, generation } }) {
      const { workflows } = platform as Partial<Supervised>;
      if (!workflows) throw new Error("The API was started without Step Functions");
      const name = executionName(id, generation);
      const nextToken = positionOf(name, cursor, /^[!-~]{1,1024}$/);
      const page = await workflows.getExecutionHistory({ name, maxResults: limit, nextToken }).catch((error) => {
        throw refusalOf(error, name);
      });
      return listed(name, page.events.map(show), page.nextToken);
    },
  }),
};
