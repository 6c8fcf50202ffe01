// What M3UA needs from the layer below it: whole messages, in order.

/** Octets that may wait for one slow peer. */
export const MAX_BUFFERED = 4 * 2 ** 20;
/** For one listener. */
export const MAX_ASSOCIATIONS = 256;
/** Milliseconds that a peer has to close its side. */
export const LINGER = 1000;

/** At our end, no address stands for all of them and port 0 for any. */
export interface Endpoint {
  addresses: string[];
  port: number;
}

export interface Receiver {
  message(bytes: Buffer): void;
  /** Messages can no longer be told apart, and no more will be delivered. Sending still works. */
  framingLost(): void;
  /** A message that `send` took had not left when the association ended. */
  unsent(bytes: Buffer): void;
  /** One of the peer's addresses stopped answering, or answers again. */
  path(address: string, up: boolean): void;
  closed(): void;
}

export interface Association {
  /** All that the peer has announced. */
  readonly addresses: string[];
  start(receiver: Receiver): void;
  /** Takes all the messages or, when it is closed or its buffer is full, none. DATA gives its SLS, to pick a stream by. */
  send(messages: Buffer[], sls?: number): boolean;
  /** Gives what was sent a moment to leave. */
  close(): Promise<void>;
}

export interface Listener {
  port: number;
  /** Its associations are closed separately. */
  close(): Promise<void>;
}

export interface Transport {
  /** `refused` is called for each association that could not be accepted. */
  listen(local: Endpoint, accept: (association: Association) => void, refused: () => void): Promise<Listener>;
  /**
   * A transport with one path takes the first address of each end.
   * `signal` gives up the attempt, and has no hold on an association once it is made.
   */
  connect(remote: Endpoint, local: Endpoint, signal: AbortSignal): Promise<Association>;
}
