// The shapes of the owner's API. Their source is the Go code in approver/ and backend/display.

export type Strength = "none" | "session" | "biometric";
export type Method = "click" | "passkey" | "scripted";
export type State = "pending" | "approved" | "redeemed" | "denied" | "expired" | "withdrawn" | "cancelled";

export interface Status {
  issuer: string;
  now: string;
  mode: "setup" | "click_only" | "passkey";
  has_passkey: boolean;
  signed_in: boolean;
  surface: "browser" | "window";
  desktop: boolean;
  dev: boolean;
  candidates?: Candidate[];
}

export interface Candidate {
  id: string;
  name: string;
  match_code: string;
}

/** A JSON value as the server read it, with its order and digits kept. */
export interface Value {
  name?: string;
  kind: "object" | "array" | "string" | "number" | "boolean" | "null";
  text?: string;
  children?: Value[];
}

export interface Capability {
  name: string;
  description: string;
}

export interface DisplayDocument {
  request_id: string;
  client: { id: string; name: string; configured?: boolean; public?: boolean; first_contact?: boolean };
  agent?: {
    name: string;
    type?: string;
    model?: string;
    runtime?: string;
    version?: string;
    host: string;
    tier: "unverified" | "attested";
  };
  binding_message?: string;
  capabilities: [Capability, ...Capability[]];
  details?: Value[];
  scopes?: { name: string; meaning?: string }[];
  resource?: { id: string; new?: boolean };
  abilities?: ("renew" | "register_agents")[];
  strength: Strength;
  expires_at: string;
}

export interface CardData {
  document: DisplayDocument;
  digest: string;
  state: State;
  method?: Method;
}

export interface InboxData {
  cards: CardData[];
  total: number;
}

export interface LogEntry {
  id: string;
  time: string;
  kind: string;
  request_id?: string;
  who?: string;
  text?: string;
  capability?: string;
  method?: Method;
}

export interface LogPage {
  entries: LogEntry[];
  next?: string;
}

export interface Passkey {
  id: string;
  name: string;
  synced: boolean;
  created_at: string;
  last_used_at?: string;
}

export interface SignedIn {
  session?: string;
  recovery_code?: string;
}
