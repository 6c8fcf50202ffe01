import { expect, test } from "vitest";
import { encodeM3ua } from "../../layers/ss7/m3ua/message.ts";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { encodeManagement } from "../../layers/ss7/sccp/management.ts";
import { encodeSccp } from "../../layers/ss7/sccp/message.ts";
import { ansiForm } from "../../layers/ss7/sccp/titles.ts";
import { data } from "../edge/links/support.ts";
import { ANSI_UDT } from "../layers/ss7/sccp/ansi-example.ts";
import { tshark } from "./tshark.ts";

test("Wireshark reads our ANSI addresses and management messages", () => {
  const { message } = ANSI_UDT;
  const management = ansiForm({ routeOn: "ssn", ssn: 1 });
  const sst = encodeManagement({ type: "SST", ssn: 146, pointCode: 0x040506 }, "ansi");
  const messages = [
    message,
    { ...message, called: ansiForm(addressOf("+9990000020", 146)) },
    { ...message, called: management, calling: management, data: sst },
  ];
  const packets = messages.map((each) => encodeM3ua(data(encodeSccp(each, "ansi"))));
  expect(tshark("m3ua", packets, ["mtp3.standard:ANSI"]).map(({ fields }) => fields)).toMatchObject([
    {
      "sccp.called.gti": ["0x01"],
      "sccp.called.ssn": ["146"],
      "sccp.called.digits": ["99912"],
      "sccp.calling.ssn": ["8"],
      "sccp.calling.network": ["1"],
      "sccp.calling.cluster": ["2"],
      "sccp.calling.member": ["3"],
    },
    { "sccp.called.gti": ["0x02"], "sccp.called.tt": ["0x0a"], "sccp.called.digits": ["9990000020"] },
    { "sccpmg.message_type": ["0x03"], "sccpmg.ssn": ["146"], "sccpmg.network": ["4"], "sccpmg.member": ["6"] },
  ]);
});
