export type Reach = "tailnet" | "funnel";

/** What GET /owner/tailnet answers with. */
export interface Tailnet {
  reach: Reach | "";
  control_url: string;
  state:
    | "unavailable"
    | "off"
    | "connecting"
    | "needs_sign_in"
    | "needs_approval"
    | "needs_https"
    | "certifying"
    | "needs_funnel"
    | "ready"
    | "expired"
    | "failed"
    | "signing_out";
  /** The address, while it is being served. */
  url?: string;
  /** Where the owner takes the next step. */
  link?: string;
  problem?: string;
  /** Why it cannot be turned on. */
  missing?: string;
}

export const reaches: Record<Reach, { name: string; meaning: string }> = {
  tailnet: {
    name: "Only my Tailscale devices",
    meaning: "The phone needs the Tailscale app, signed in to the same account. The internet cannot reach Assent.",
  },
  funnel: {
    name: "Any phone, over the internet",
    meaning:
      "The phone needs no app. Anyone can open the sign-in page, through Tailscale Funnel, but only a phone that you pair gets in.",
  },
};
