export type AgentState =
  "not_connected" | "unreadable" | "outdated" | "broken" | "blocked" | "unpaired" | "restart" | "connected";

export interface CodingAgent {
  name: string;
  /** Both are absent for an agent that has made calls, but whose settings the server cannot see. */
  id?: string;
  state?: AgentState;
  advice?: string;
  last_seen_at?: string;
  projects?: string[];
}

export interface CodingAgentsData {
  agents: CodingAgent[];
  /** The assent command, as the owner would type it. */
  program: string;
  /** Why the server cannot install hooks itself. */
  manual?: string;
}
