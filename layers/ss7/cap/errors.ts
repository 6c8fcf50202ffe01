// CAP's errors (TS 29.078 5.2 and 5.4).
import { enumerated, sequence, tagged } from "../ber/index.ts";
import type { OperationError } from "../protocol.ts";
import { InvokeID } from "./common-types.ts";

const CancelFailure = sequence({
  problem: tagged(0, enumerated({ unknownOperation: 0, tooLate: 1, operationNotCancellable: 2 })),
  operation: tagged(1, InvokeID),
});

const UnavailableNetworkResource = enumerated({
  unavailableResources: 0,
  componentFailure: 1,
  basicCallProcessingException: 2,
  resourceStatusFailure: 3,
  endUserFailure: 4,
});

export const errors = {
  canceled: { code: 0 },
  cancelFailed: { code: 1, parameter: CancelFailure },
  eTCFailed: { code: 3 },
  improperCallerResponse: { code: 4 },
  missingCustomerRecord: { code: 6 },
  missingParameter: { code: 7 },
  parameterOutOfRange: { code: 8 },
  requestedInfoError: { code: 10, parameter: enumerated({ unknownRequestedInfo: 1, requestedInfoNotAvailable: 2 }) },
  systemFailure: { code: 11, parameter: UnavailableNetworkResource },
  taskRefused: { code: 12, parameter: enumerated({ generic: 0, unobtainable: 1, congestion: 2 }) },
  unavailableResource: { code: 13 },
  unexpectedComponentSequence: { code: 14 },
  unexpectedDataValue: { code: 15 },
  unexpectedParameter: { code: 16 },
  unknownLegID: { code: 17 },
  unknownPDPID: { code: 50 },
  unknownCSID: { code: 51 },
} as const satisfies Record<string, OperationError>;

export type ErrorName = keyof typeof errors;
