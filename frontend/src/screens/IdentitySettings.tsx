import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import type { Rule, SettingsData, Strength } from "../lib/types";
import { Downloads } from "../ui/Download";
import { Feedback } from "../ui/Elsewhere";
import { Choice } from "../ui/Field";
import { Part } from "../ui/Part";
import { Group, RevocableRow, Row } from "../ui/Row";
import { ProfileSection } from "./Profile";
import { ServerKeys } from "./ServerKeys";

const strengths: [Strength, string][] = [
  ["none", "A rule or a click"],
  ["session", "A click"],
  ["biometric", "A passkey"],
];

interface CapabilityProps {
  capability: SettingsData["capabilities"][number];
  /** The rule that denies it to everyone, if there is one. */
  block?: Rule;
}

function CapabilityRow({ capability: { name, description, approval_strength }, block }: CapabilityProps): JSX.Element {
  const action = useAction();
  const verb = block ? "Unblock" : "Block";
  const toggle = (): Promise<unknown> =>
    block
      ? post("/owner/rules/revoke", { id: block.id })
      : post("/owner/rules", { effect: "deny", terms: { capability: name } });
  return (
    <>
      <Row
        icon={block ? "cross" : "shield"}
        tone={block ? "danger" : "plain"}
        title={description}
        note={block ? `${name} · blocked` : name}
      >
        <div class="controls">
          <Choice
            bare
            label={`What approves ${name}`}
            value={approval_strength}
            options={strengths}
            onChange={(strength) => action.run(() => post(`/owner/capabilities/${name}/strength`, { strength }))}
          />
          <button type="button" class="small" aria-label={`${verb} ${name}`} onClick={() => action.run(toggle)}>
            {verb}
          </button>
        </div>
      </Row>
      <Feedback action={action} />
    </>
  );
}

/** The settings that coding agents do not need. */
export function IdentitySettings(): JSX.Element {
  const { has_passkey } = useStatus();
  const settings = useLive<SettingsData>("/owner/settings").data;
  const blocks = useLive<Rule[]>("/owner/rules").data?.filter(
    ({ effect, holder, terms, expired }) => effect === "deny" && !holder.client_id && !terms.constraints && !expired,
  );
  return (
    <Part
      title="For identity engineers"
      note="Coding agents need none of this. It is for OAuth clients, and for agents that act for you elsewhere."
    >
      <Group title="Capabilities, and what approves each">
        {(settings?.capabilities ?? []).map((capability) => (
          <CapabilityRow
            key={capability.name}
            capability={capability}
            block={blocks?.find(({ terms }) => terms.capability === capability.name)}
          />
        ))}
      </Group>
      <Group
        title="Trusted issuers"
        empty="None. A trusted issuer can vouch for an agent's host, which then shows as verified."
      >
        {(settings?.issuers ?? []).map(({ issuer, name, roles }) => (
          <RevocableRow
            key={issuer}
            icon="shield"
            tone="good"
            title={name ?? issuer}
            note={`${issuer} · ${roles.join(", ")}`}
            path="/owner/issuers/revoke"
            body={{ id: issuer }}
          />
        ))}
      </Group>
      <ProfileSection />
      <ServerKeys />
      {has_passkey && (
        <Downloads
          offers={[
            { label: "Export the public keys, for receipts", what: "owner-keys", fileName: "assent-owner-keys.json" },
          ]}
        />
      )}
      <p class="muted centered">
        To add capabilities, issuers, clients or default rules, run <code>assent config apply FILE</code>.
      </p>
    </Part>
  );
}
