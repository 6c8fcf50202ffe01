// The ways in which a number can be dialled. The auditor goes by the number that was meant.

const PLANS = {
  DE: { code: "+49", abroad: "00", national: "0" },
  FR: { code: "+33", abroad: "00", national: "0" },
  ES: { code: "+34", abroad: "00", national: "" },
  GB: { code: "+44", abroad: "00", national: "0" },
  US: { code: "+1", abroad: "011", national: "1" },
  JM: { code: "+1", abroad: "011", national: "1" },
};

export function dial({ pick }, number, country) {
  if (!number.startsWith("+")) return number;
  const { code, abroad, national } = PLANS[country];
  const local = number.startsWith(code) ? national + number.slice(code.length) : abroad + number.slice(1);
  return pick(number, number, local, local, `00${number.slice(1)}`);
}
