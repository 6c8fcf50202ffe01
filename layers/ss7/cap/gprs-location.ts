// CAP's own LocationInformationGPRS (TS 29.078 5.1), which differs from MAP's type of that name.
import { nullType, optional, sequence, type Value, viewed } from "../ber/index.ts";
import { schema } from "../ber/schema.ts";
import { context, OCTET_STRING } from "../ber/tags.ts";
import { checkObject } from "../errors.ts";
import { ExtensionContainer, ISDNAddressString } from "../map/common-types.ts";
import { GeographicalInformation, LSAIdentity, RAIdentity, UserCSGInformation } from "../map/location.ts";
import { cellOrLocationArea } from "../numbers/index.ts";

const Bare = viewed(cellOrLocationArea, 5, 7);

/** The alternatives of MAP's CellGlobalIdOrServiceAreaIdOrLAI, by tag number. */
const WRAPPERS = ["cellGlobalIdOrServiceAreaIdFixedLength", "laiFixedLength"] as const;
const WRAPPED = "is wrapped in a CHOICE";

/** CAP has the bare octets here. Some SGSNs send MAP's CHOICE around them, and `wrappedIn` then names the wrapper. */
const CellOrLAI = schema<Value<typeof Bare> & { wrappedIn?: (typeof WRAPPERS)[number] }>((version) => {
  const bare = Bare.at(version);
  return {
    ...bare,
    read(reader) {
      const { bytes, start, end, constructed } = reader;
      const wrappedIn = constructed && start < end ? WRAPPERS[(bytes[start] as number) - 0x80] : undefined;
      if (!wrappedIn) return bare.read(reader);
      reader.notes.push(WRAPPED);
      reader.openOnly(start, end);
      return { ...bare.read(reader), wrappedIn };
    },
    write(writer, value, tag = OCTET_STRING) {
      checkObject(value);
      const { wrappedIn, ...identity } = value;
      const number = WRAPPERS.indexOf(wrappedIn as (typeof WRAPPERS)[number]);
      if (number < 0) return bare.write(writer, value, tag);
      writer.offStandard(WRAPPED);
      const mark = writer.open(tag, true);
      bare.write(writer, identity, context(number));
      writer.close(mark);
    },
  };
});

export const LocationInformationGPRS = sequence({
  cellGlobalIdOrServiceAreaIdOrLAI: optional(0, CellOrLAI),
  routeingAreaIdentity: optional(1, RAIdentity),
  geographicalInformation: optional(2, GeographicalInformation),
  "sgsn-Number": optional(3, ISDNAddressString),
  selectedLSAIdentity: optional(4, LSAIdentity),
  extensionContainer: optional(5, ExtensionContainer),
  "sai-Present": optional(6, nullType),
  userCSGInformation: optional(7, UserCSGInformation),
});
