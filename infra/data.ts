// What outlives the stack, and the two keys.
import { Duration, RemovalPolicy } from "aws-cdk-lib";
import * as dynamodb from "aws-cdk-lib/aws-dynamodb";
import type { IRole } from "aws-cdk-lib/aws-iam";
import { BlockPublicAccess, Bucket, BucketEncryption } from "aws-cdk-lib/aws-s3";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Construct } from "constructs";
import { ATTRIBUTES, INDEX, STREAM_VIEW } from "../layers/platform/store/table.ts";
import { acknowledge, allow } from "./common.ts";

/** On the table itself. `list` (and `find`) also query the index. */
const ACTIONS = { get: "GetItem", put: "PutItem", delete: "DeleteItem", query: "Query", list: "BatchGetItem" };
export type StoreMethod = keyof typeof ACTIONS;
export const ALL_METHODS = Object.keys(ACTIONS) as StoreMethod[];

const key = (name: string): dynamodb.Attribute => ({ name, type: dynamodb.AttributeType.STRING });

export class Data extends Construct {
  readonly table: dynamodb.Table;
  /** Batches of the table's stream that a consumer gave up on. */
  readonly failures: Bucket;
  readonly apiKey: Secret;
  readonly edgeKey: Secret;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.table = new dynamodb.Table(this, "Table", {
      partitionKey: key(ATTRIBUTES.partition),
      sortKey: key(ATTRIBUTES.sort),
      timeToLiveAttribute: ATTRIBUTES.expires,
      stream: dynamodb.StreamViewType[STREAM_VIEW],
      billingMode: dynamodb.BillingMode.PAY_PER_REQUEST,
      encryption: dynamodb.TableEncryption.AWS_MANAGED,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      deletionProtection: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
    this.table.addGlobalSecondaryIndex({
      indexName: INDEX.name,
      partitionKey: key(ATTRIBUTES.list),
      sortKey: key(ATTRIBUTES.position),
      projectionType: dynamodb.ProjectionType[INDEX.projection],
    });

    const closed = {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      removalPolicy: RemovalPolicy.RETAIN,
    };
    const lifecycleRules = [{ expiration: Duration.days(365) }];
    const serverAccessLogsBucket = new Bucket(this, "AccessLogs", { ...closed, lifecycleRules });
    this.failures = new Bucket(this, "Failures", { ...closed, serverAccessLogsBucket });

    this.apiKey = this.#secret("ApiKey", "The admin key of Caravan's REST API");
    this.edgeKey = this.#secret("EdgeKey", "Signs calls to the private HTTP port of Caravan's edges");
  }

  /** Allows what these methods of the store call. */
  grantTable(role: IRole, methods: StoreMethod[]): void {
    const { tableArn } = this.table;
    const actions = methods.map((method) => `dynamodb:${ACTIONS[method]}`);
    allow(role, actions, tableArn);
    if (methods.includes("list")) allow(role, ["dynamodb:Query"], `${tableArn}/index/${INDEX.name}`);
  }

  #secret(id: string, description: string): Secret {
    const generateSecretString = { passwordLength: 48, excludePunctuation: true };
    const secret = new Secret(this, id, { description, generateSecretString });
    acknowledge(secret, "SMG4", "Running edges and clients hold the key, so the operator changes it with a restart.");
    return secret;
  }
}
