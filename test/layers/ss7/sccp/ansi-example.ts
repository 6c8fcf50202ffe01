import { bytes } from "../../../support/bytes.ts";

export const ANSI_UDT = {
  message: {
    type: "UDT",
    protocolClass: 1,
    returnOnError: true,
    called: {
      routeOn: "gt",
      national: true,
      ssn: 146,
      globalTitle: { indicator: 3, translationType: 10, numberingPlan: "isdn", digits: "99912" },
    },
    calling: { routeOn: "ssn", national: true, ssn: 8, pointCode: 0x010203 },
    data: bytes("aa"),
  },
  wire: bytes(`09 81 03 0a 0f
               07 85 92 0a 11 991902  # national, title format 1 and an SSN; 146; type 10; ISDN, odd; the digits
               05 c3 08 030201        # national, on SSN, with both; 8; member 3 of cluster 2 in network 1
               01 aa`),
};
