// One of each message of RFC 4666, beside its bytes: version, reserved, class, type, length, then the parameters.
import { bytes } from "../../../support/bytes.ts";

const affectedPointCode = [{ mask: 0, pointCode: 0x123 }];
const AFFECTED = "0012 0008 00 000123";
const range = (pointCode, mask = 0) => ({ mask, pointCode });

export const EXAMPLES = [
  [
    { type: "ERR", errorCode: "invalidRoutingContext", routingContext: [7, 8], diagnosticInformation: "ab" },
    `01 00 00 00 00000024
     000c 0008 00000019           # error code
     0006 000c 00000007 00000008  # routing contexts
     0007 0005 ab 000000          # diagnostic information, padded`,
  ],
  [
    { type: "NTFY", status: "alternateAspActive", aspIdentifier: 0xfffffffe },
    `01 00 00 01 00000018
     000d 0008 0002 0002  # status type and information
     0011 0008 fffffffe   # ASP identifier`,
  ],
  [
    {
      type: "DATA",
      networkAppearance: 4,
      routingContext: [7],
      protocolData: {
        opc: 0x123,
        dpc: 0x456,
        serviceIndicator: 15,
        networkIndicator: 2,
        messagePriority: 1,
        sls: 9,
        data: bytes("c0ffee"),
      },
      correlationId: 5,
    },
    `01 00 01 01 00000034
     0200 0008 00000004           # network appearance
     0006 0008 00000007           # routing context
     0210 0013 00000123 00000456  # protocol data: OPC, DPC,
     0f 02 01 09 c0ffee 00        #   SI, NI, MP, SLS, the user's octets, padding
     0013 0008 00000005           # correlation id`,
  ],
  [
    { type: "DUNA", affectedPointCode: [range(0x120, 3), range(0x456)], infoString: "für" },
    `01 00 02 01 0000001c
     0012 000c 03 000120 00 000456  # masks and point codes
     0004 0008 66 c3bc 72           # UTF-8`,
  ],
  [{ type: "DAVA", affectedPointCode }, `01 00 02 02 00000010 ${AFFECTED}`],
  [{ type: "DAUD", affectedPointCode }, `01 00 02 03 00000010 ${AFFECTED}`],
  [
    { type: "SCON", affectedPointCode, concernedDestination: 0x456, congestionLevel: 2 },
    `01 00 02 04 00000020 ${AFFECTED}
     0206 0008 00 000456  # concerned destination
     0205 0008 000000 02  # congestion level`,
  ],
  [
    { type: "DUPU", affectedPointCode, userCause: { cause: "unequippedRemoteUser", user: 3 } },
    `01 00 02 05 00000018 ${AFFECTED}
     0204 0008 0001 0003  # cause and user`,
  ],
  [{ type: "DRST", affectedPointCode }, `01 00 02 06 00000010 ${AFFECTED}`],
  [{ type: "ASPUP", aspIdentifier: 33 }, "01 00 03 01 00000010  0011 0008 00000021"],
  [{ type: "ASPDN" }, "01 00 03 02 00000008"],
  [{ type: "BEAT", heartbeatData: "0102" }, "01 00 03 03 00000010  0009 0006 0102 0000"],
  [{ type: "ASPUP_ACK" }, "01 00 03 04 00000008"],
  [{ type: "ASPDN_ACK", infoString: "" }, "01 00 03 05 0000000c  0004 0004"],
  [{ type: "BEAT_ACK" }, "01 00 03 06 00000008"],
  [
    { type: "ASPAC", trafficModeType: "broadcast", routingContext: [7] },
    "01 00 04 01 00000018  000b 0008 00000003  0006 0008 00000007",
  ],
  [{ type: "ASPIA", routingContext: [7] }, "01 00 04 02 00000010  0006 0008 00000007"],
  [{ type: "ASPAC_ACK", trafficModeType: "override" }, "01 00 04 03 00000010  000b 0008 00000001"],
  [{ type: "ASPIA_ACK" }, "01 00 04 04 00000008"],
  [
    {
      type: "REG_REQ",
      routingKey: [
        {
          localRkIdentifier: 9,
          destinationPointCode: range(0x123),
          serviceIndicators: [3, 5],
          furtherDestinations: [{ destinationPointCode: range(0x124), originatingPointCodeList: [range(0x456)] }],
        },
      ],
    },
    `01 00 09 01 00000034
     0207 002c             # routing key
     020a 0008 00000009    #   local identifier
     020b 0008 00 000123   #   destination
     020c 0006 03 05 0000  #   its service indicators
     020b 0008 00 000124   #   a second destination
     020e 0008 00 000456   #   its origins`,
  ],
  [
    {
      type: "REG_RSP",
      registrationResult: [{ localRkIdentifier: 9, registrationStatus: "permissionDenied", routingContext: [0] }],
    },
    "01 00 09 02 00000024  0208 001c  020a 0008 00000009  0212 0008 00000005  0006 0008 00000000",
  ],
  [{ type: "DEREG_REQ", routingContext: [7] }, "01 00 09 03 00000010  0006 0008 00000007"],
  [
    {
      type: "DEREG_RSP",
      deregistrationResult: [
        { routingContext: [7], deregistrationStatus: "successfullyDeregistered" },
        { routingContext: [8], deregistrationStatus: "notRegistered" },
      ],
    },
    `01 00 09 04 00000030
     0209 0014  0006 0008 00000007  0213 0008 00000000  # one result for each context
     0209 0014  0006 0008 00000008  0213 0008 00000004`,
  ],
].map(([message, hex]) => ({ message, wire: bytes(hex) }));
