// Forwarding, barring, closed user groups and operator determined barring (TS 29.002 17.7.1 and 17.7.4).
import {
  bitString,
  choice,
  enumerated,
  implicit,
  integer,
  nullType,
  octets,
  optional,
  type Schema,
  sequence,
  sequenceOf,
  since,
  tagged,
  type View,
  viewed,
} from "../ber/index.ts";
import { NUMERIC_STRING } from "../ber/tags.ts";
import { expected } from "../errors.ts";
import { ODB_GENERAL, ODB_HPLMN } from "./codes.ts";
import {
  EMLPPPriority,
  ExtBasicServiceCode,
  ExtensionContainer,
  FTNAddressString,
  ISDNAddressString,
  ISDNSubaddressString,
} from "./common-types.ts";
import { CUGIndex, CUGInterlock } from "./service-types.ts";
import { reshaped } from "./versions.ts";

export const SSCode = octets(1);
export const SSList = sequenceOf(SSCode, 1, 30);
/** Version 3 keeps room for four more octets after a status, a set of options or a service's code. */
export const ExtOctet = reshaped(3, octets(1), octets(1, 5));
/** In seconds. Only 5 to 30 have a meaning, and a receiver takes the nearest of those. */
export const NoReplyConditionTime = reshaped(3, integer(5, 30), integer(1, 100));
export const BasicServiceCode = choice({ bearerService: tagged(2, octets(1)), teleservice: tagged(3, octets(1)) });

const decimalText: View<string> = {
  read(bytes, start, end) {
    const text = bytes.toString("latin1", start, end);
    return /^[0-9]*$/.test(text) ? text : undefined;
  },
  write(writer, value) {
    if (typeof value !== "string" || !/^[0-9]*$/.test(value)) throw expected("decimal digits", value);
    for (const digit of value) writer.octet(digit.charCodeAt(0));
  },
  jsonSchema: (min, max) => ({ type: "string", pattern: `^[0-9]{${min},${max}}$` }),
};
export const Password = implicit(NUMERIC_STRING, viewed(decimalText, 4));
export const WrongPasswordAttemptsCounter = integer(0, 4);

/** A list with an item for each group of basic services. */
function perService<Out, In>(item: Schema<Out, In>): Schema<Out[], readonly In[]> {
  return reshaped(3, sequenceOf(item, 1, 13), sequenceOf(item, 1, 32));
}

export const ForwardingFeatureList = perService(
  sequence({
    basicService: optional(ExtBasicServiceCode),
    "ss-Status": tagged(4, ExtOctet),
    forwardedToNumber: optional(5, ISDNAddressString),
    forwardedToSubaddress: since(2, optional(8, ISDNSubaddressString)),
    forwardingOptions: optional(6, ExtOctet),
    noReplyConditionTime: optional(7, NoReplyConditionTime),
    extensionContainer: since(3, optional(9, ExtensionContainer)),
    longForwardedToNumber: since(3, optional(10, FTNAddressString)),
  }),
);

export const CallBarringFeatureList = perService(
  sequence({
    basicService: optional(ExtBasicServiceCode),
    "ss-Status": tagged(4, ExtOctet),
    extensionContainer: since(3, optional(ExtensionContainer)),
  }),
);

const CUGSubscription = sequence({
  "cug-Index": CUGIndex,
  "cug-Interlock": CUGInterlock,
  "intraCUG-Options": enumerated({ "noCUG-Restrictions": 0, "cugIC-CallBarred": 1, "cugOG-CallBarred": 2 }),
  basicServiceGroupList: optional(perService(ExtBasicServiceCode)),
  extensionContainer: since(3, optional(0, ExtensionContainer)),
});

const CUGFeature = sequence({
  basicService: optional(ExtBasicServiceCode),
  "preferentialCUG-Indicator": optional(CUGIndex),
  "interCUG-Restrictions": octets(1),
  extensionContainer: since(3, optional(ExtensionContainer)),
});

const SSSubscriptionOption = choice({
  cliRestrictionOption: tagged(
    2,
    enumerated({ permanent: 0, temporaryDefaultRestricted: 1, temporaryDefaultAllowed: 2 }),
  ),
  overrideCategory: tagged(1, enumerated({ overrideEnabled: 0, overrideDisabled: 1 })),
});

const ForwardingInfo = sequence({
  "ss-Code": SSCode,
  forwardingFeatureList: ForwardingFeatureList,
  extensionContainer: since(3, optional(0, ExtensionContainer)),
});

const CallBarringInfo = sequence({
  "ss-Code": SSCode,
  callBarringFeatureList: CallBarringFeatureList,
  extensionContainer: since(3, optional(ExtensionContainer)),
});

const CUGInfo = sequence({
  "cug-SubscriptionList": reshaped(3, sequenceOf(CUGSubscription, 1, 10), sequenceOf(CUGSubscription, 0, 10)),
  "cug-FeatureList": optional(perService(CUGFeature)),
  extensionContainer: since(3, optional(0, ExtensionContainer)),
});

const SSData = sequence({
  "ss-Code": SSCode,
  "ss-Status": tagged(4, ExtOctet),
  "ss-SubscriptionOption": optional(SSSubscriptionOption),
  basicServiceGroupList: optional(perService(ExtBasicServiceCode)),
  extensionContainer: since(3, optional(5, ExtensionContainer)),
});

const EMLPPInfo = sequence({
  maximumentitledPriority: EMLPPPriority,
  defaultPriority: EMLPPPriority,
  extensionContainer: optional(ExtensionContainer),
});

export const SSInfo = choice({
  forwardingInfo: tagged(0, ForwardingInfo),
  callBarringInfo: tagged(1, CallBarringInfo),
  "cug-Info": since(2, tagged(2, CUGInfo)),
  "ss-Data": tagged(3, SSData),
  "emlpp-Info": since(3, tagged(4, EMLPPInfo)),
});

export const ODBGeneralData = reshaped(3, bitString(ODB_GENERAL.slice(0, 6), 6, 6), bitString(ODB_GENERAL, 15, 32));

export const ODBData = sequence({
  "odb-GeneralData": ODBGeneralData,
  "odb-HPLMN-Data": optional(reshaped(3, bitString(ODB_HPLMN, 4, 4), bitString(ODB_HPLMN, 4, 32))),
  extensionContainer: since(3, optional(ExtensionContainer)),
});

// What a gsmSCF is shown.

export const ODBInfo = sequence({
  "odb-Data": ODBData,
  notificationToCSE: optional(nullType),
  extensionContainer: optional(ExtensionContainer),
});

export const ForwardingInfoForCSE = sequence({
  "ss-Code": tagged(0, SSCode),
  forwardingFeatureList: tagged(1, ForwardingFeatureList),
  notificationToCSE: optional(2, nullType),
  extensionContainer: optional(3, ExtensionContainer),
});

export const CallBarringInfoForCSE = sequence({
  "ss-Code": tagged(0, SSCode),
  callBarringFeatureList: tagged(1, CallBarringFeatureList),
  password: optional(2, Password),
  wrongPasswordAttemptsCounter: optional(3, WrongPasswordAttemptsCounter),
  notificationToCSE: optional(4, nullType),
  extensionContainer: optional(5, ExtensionContainer),
});
