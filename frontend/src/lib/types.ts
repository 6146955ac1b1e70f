// The shapes of the owner's API. Their source is the Go code in approver/ and backend/config/display.

import type { SecretChange } from "../secrets/types";

export type Strength = "none" | "session" | "biometric";
export type Method = "click" | "passkey" | "rule" | "delegation" | "scripted";
export type State = "pending" | "approved" | "redeemed" | "denied" | "expired" | "withdrawn" | "cancelled";

export interface Status {
  issuer: string;
  now: string;
  mode: "setup" | "click_only" | "passkey";
  has_passkey: boolean;
  /** One is enrolled at this origin. */
  passkey_here: boolean;
  /** There is a public URL. */
  phones: boolean;
  signed_in: boolean;
  surface: "browser" | "window" | "phone";
  desktop: boolean;
  dev: boolean;
  paused: boolean;
  /** Set while it is on. */
  do_not_disturb?: { until?: string };
  /** Set only in the window. */
  at_login?: boolean;
  /** Set while the clock is behind a time that the server has seen. */
  clock_was?: string;
  candidates?: Candidate[];
}

export interface Candidate {
  id: string;
  name: string;
  match_code: string;
  phone?: boolean;
}

/** A JSON value as the server read it, with its order and digits kept. */
export interface Value {
  name?: string;
  kind: "object" | "array" | "string" | "number" | "boolean" | "null";
  text?: string;
  children?: Value[];
}

/** What the owner says to one of an agent's questions. */
export interface Answer {
  chosen?: string[];
  text?: string;
}

export interface Capability {
  name: string;
  description: string;
}

export interface Line {
  kind: "lead" | "condition" | "source" | "warning" | "note" | "claim";
  text: string;
}

export interface InputField {
  path: string[];
  label: string;
  type: "number" | "string" | "boolean" | "any";
  example?: unknown;
}

export interface PolicyData {
  ref: { entry_point: string; actions?: string[] };
  source: string;
  syntax: string;
  context?: object;
  fields?: InputField[];
}

export interface OperationData {
  statement: Line[];
  policy?: PolicyData;
  levels: { identity: number; token: "A" | "B" | "C" };
  asks_to_delegate?: boolean;
}

export type EffectClass = "routine" | "notable" | "risky" | "dangerous";

/** One thing that a command or a tool call does. */
export interface CallEffect {
  class: EffectClass;
  kind?: string;
  says: string;
}

export interface DisplayDocument {
  answers?: Answer[];
  request_id: string;
  client: {
    id: string;
    name: string;
    configured?: boolean;
    public?: boolean;
    publisher?: string;
    first_contact?: boolean;
    sector?: string;
    trackable?: boolean;
  };
  agent?: {
    name: string;
    type?: string;
    model?: string;
    runtime?: string;
    version?: string;
    host: string;
    tier: "unverified" | "attested";
    attester?: string;
  };
  actors?: { id: string; issuer: string; name: string; profile?: string; listed?: boolean; voucher?: string }[];
  binding_message?: string;
  capabilities: [Capability, ...Capability[]];
  details?: Value[];
  secret?: SecretChange;
  project?: string;
  effects?: CallEffect[];
  confirm_twice?: boolean;
  changes?: { place: string; before?: Value; after?: Value }[];
  operation?: OperationData;
  scopes?: { name: string; meaning?: string }[];
  resource?: { id: string; new?: boolean; peer?: boolean; behind?: string };
  redirect?: { place: string; local?: boolean; match_code: string };
  test_user?: string;
  user_code?: string;
  abilities?: ("renew" | "register_agents" | "delegate")[];
  defaults?: string[];
  strength: Strength;
  reason?: string;
  learnable?: boolean;
  expires_at: string;
}

export interface CardData {
  /** The document is cut short, since it is large. Such a card is listed, and never approved. */
  abridged?: boolean;
  /** The owner's, with a denial. */
  note?: string;
  document: DisplayDocument;
  digest: string;
  needs_passkey: boolean;
  state: State;
  method?: Method;
  /** A sentence that the owner can add, by approving this digest in place of the card's. */
  delegation?: { text: string; digest: string };
}

export interface InboxData {
  cards: CardData[];
  total: number;
  elevations: number;
}

export interface LogEntry {
  id: string;
  time: string;
  kind: string;
  request_id?: string;
  who?: string;
  text?: string;
  capability?: string;
  amount?: string;
  chain?: string[];
  method?: Method;
  action?: string;
  server?: string;
  project?: string;
  rules?: { id: string; title: string; routine?: boolean }[];
  decided_by?: string;
  note?: string;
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

export interface Tally {
  from: string;
  silent: number;
  approved: number;
  denied: number;
  unanswered: number;
}

export type Effect = "allow" | "deny" | "passkey";

export interface Constraint {
  field: string;
  op: string;
  /** JSON text, so that no digit is lost. */
  value: string;
}

export interface Terms {
  capability: string;
  constraints?: Constraint[];
  scopes?: string[];
  resource?: string;
  exact?: boolean;
  free?: string[];
  daily_limit_count?: number;
  daily_limit_amount?: string;
  cooldown_sec?: number;
  expires_at?: string;
}

/** One way to let the like of a request pass. */
export interface RuleChoice {
  kind: "exact" | "similar" | "folder" | "tool" | "project";
  label: string;
  rules: Terms[];
  covers?: string[];
  excludes?: string[];
  caution?: string;
}

export interface Rule {
  id: string;
  holder: { client_id?: string; host_id?: string };
  effect: Effect;
  terms: Terms;
  status: "active" | "pending";
  source: "host_policy" | "session_elevation" | "user_grant";
  sentence: string;
  title: { text: string; literal?: boolean }[];
  project?: string;
  client?: string;
  host?: string;
  session?: string;
  use: { count: number; amount: string; currency?: string; mixed?: boolean };
  expired?: boolean;
  dormant?: boolean;
}

export interface Session {
  id: string;
  name: string;
  model?: string;
  last_seen_at: string;
  expires_at: string;
}

export interface Host {
  id: string;
  name: string;
  attester?: string;
  registered_at: string;
  sessions: Session[];
  session_count: number;
}

export interface Client {
  id: string;
  name: string;
  configured: boolean;
  approved_at?: string;
  hosts: Host[];
}

export interface SettingsData {
  capabilities: (Capability & { approval_strength: Strength })[];
  issuers?: { issuer: string; name?: string; roles: string[] }[];
}

export interface Profile {
  name?: string;
  birthdate?: string;
  nationality?: string;
  address?: Record<string, string>;
}

export interface KeysData {
  fingerprint: string;
  /** Where the key lives that seals them in the store. */
  place: "keyring" | "file";
  rotated_at?: string;
  /** Set while an earlier key still verifies. */
  overlap_until?: string;
}
