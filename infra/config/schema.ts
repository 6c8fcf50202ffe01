// The one configuration file. docs/configuration.md describes each field.
import { z } from "zod";
import { FallbackConfig } from "../../edge/config/fallback.ts";
import { SignallingConfig } from "../../edge/config/signalling.ts";
import { checkAcrossFields } from "./checks.ts";
import { isAligned } from "./cidr.ts";

const address = z.ipv4('expected an IPv4 address such as "10.60.0.4"');
const cidr = z
  .cidrv4({ error: 'expected an IPv4 range such as "10.60.0.0/24"', abort: true })
  .refine(isAligned, "expected the range's first address before the slash");
const id = (kind: string): z.ZodString =>
  z.string().regex(new RegExp(`^${kind}-[0-9a-f]{8}([0-9a-f]{9})?$`), `expected "${kind}-" and 8 or 17 hex digits`);

const Operator = z.strictObject({
  cidrs: z.array(cidr).max(20).default([]),
  secondPathCidrs: z.array(cidr).max(20).default([]),
  /** 1399 fits a Site-to-Site VPN with any cipher. */
  mtu: z.int().min(576).max(8500).default(1399),
  vpn: z
    .strictObject({
      devices: z
        .array(z.strictObject({ address, asn: z.int().min(1).max(2_147_483_647).optional() }))
        .max(4)
        .default([]),
      gatewayId: id("vgw").optional(),
    })
    .optional(),
  transitGateway: z.strictObject({ id: id("tgw"), attach: z.boolean().default(true) }).optional(),
});

const Network = z.strictObject({
  cidr,
  vpcId: id("vpc").optional(),
  endpoints: z.boolean().optional(),
  webhookPorts: z.array(z.int().min(1).max(65535)).max(5).default([443]),
  operator: Operator.prefault({}),
});

const Site = z.strictObject({
  zone: z.string(),
  addresses: z.array(address).min(1).max(2),
  subnetId: id("subnet").optional(),
  routeTableId: id("rtb").optional(),
});

const Edges = z.strictObject({
  a: Site,
  b: Site,
  instanceType: z
    .string()
    .regex(/^[a-z]+\d[a-z\d-]*\.[a-z\d-]+$/, { error: 'expected a type such as "m6i.large"', abort: true })
    .refine((type) => !/^(t[12]|[cmr][1-4])\.|\.(nano|micro)$/.test(type), "expected a Nitro type with 2 GiB or more")
    .default("m6i.large"),
  imageId: id("ami").optional(),
  spoolGibibytes: z.int().min(1).max(1024).default(20),
  baseImage: z.string().min(1).optional(),
});

const Fields = z.strictObject({
  name: z
    .string()
    .regex(/^[A-Za-z][A-Za-z\d-]{0,31}$/, "expected a letter, then up to 31 letters, digits and dashes")
    .default("Caravan"),
  account: z.string().regex(/^\d{12}$/, "expected 12 digits"),
  region: z.string().regex(/^[a-z]+(-[a-z]+)+-\d+$/, 'expected a region such as "eu-central-1"'),
  network: Network,
  edges: Edges,
  signalling: SignallingConfig,
  fallback: FallbackConfig.prefault({}),
  concurrency: z
    .strictObject({ provisioned: z.int().min(0).max(10_000).default(5), reserved: z.int().min(1).optional() })
    .prefault({}),
  api: z.strictObject({ requestsPerSecond: z.int().min(1).max(10_000).default(500) }).prefault({}),
  alarms: z.strictObject({ emails: z.array(z.email("expected an e-mail address")).max(10).default([]) }).prefault({}),
  logNumbers: z.boolean().default(false),
  logDays: z.literal([7, 14, 30, 60, 90, 180, 365, 731]).default(30),
});

export type CaravanConfig = z.output<typeof Fields>;
export type EdgeName = "a" | "b";

export const CaravanConfig = Fields.transform((config, { issues }) => {
  checkAcrossFields(config, (path, message) => issues.push({ code: "custom", input: config, path, message }));
  return config;
});
