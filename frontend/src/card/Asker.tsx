import type { JSX } from "preact";
import type { DisplayDocument } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";
import { lastName, placeOf, relativeTo } from "./place";
import { UsedSecrets } from "./SecretUse";
import { member, textOf } from "./value";

type Props = { shown: DisplayDocument };

function Badge({ tone, label }: { tone: "good" | "plain" | "warning"; label: string }): JSX.Element {
  return (
    <span class={`badge ${tone}`}>
      {tone !== "plain" && <Icon name={tone === "warning" ? "warning" : "shield"} />}
      {label}
    </span>
  );
}

/** Nearly every agent is unverified, so that is no cause for a warning. */
export function Tier({ attester }: { attester?: string }): JSX.Element {
  return attester ? (
    <Badge tone="good" label={`Verified by ${attester}`} />
  ) : (
    <Badge tone="plain" label="Unverified agent" />
  );
}

function Trust({ shown: { agent, client } }: Props): JSX.Element {
  if (agent) return <Tier attester={agent.attester} />;
  if (client.first_contact) return <Badge tone="warning" label="First contact" />;
  if (client.configured) return <Badge tone="good" label="Client from your settings" />;
  return <Badge tone="plain" label="Client you approved before" />;
}

/** A project goes by its name. Any other folder is spelled out, since its name alone would not say where it is. */
function Place({ shown }: Props): JSX.Element | null {
  const place = placeOf(shown);
  if (!place) return null;
  const folder = textOf(member(shown.details?.[0], "cwd")) ?? place;
  return (
    <span title={place}>
      <Icon name="folder" />
      <span>
        <strong>
          <Untrusted text={shown.project ? lastName(place) : place} />
        </strong>
        {folder !== place && <Untrusted text={`, in ${relativeTo(place, folder)}`} />}
      </span>
    </span>
  );
}

/** Where the action is, who asks, and how far that is verified. */
export function Asker({ shown }: Props): JSX.Element {
  const { agent, client } = shown;
  const subagent = placeOf(shown) && textOf(member(member(shown.details?.[0], "about"), "subagent"));
  return (
    <p class="asker">
      <UsedSecrets shown={shown} />
      <Place shown={shown} />
      <span>
        <Icon name="app" />
        <span>
          <strong>
            <Untrusted text={agent?.name ?? client.name} />
          </strong>
          {subagent && <Untrusted text={`, subagent ${subagent}`} />}
          {client.publisher && <Untrusted text={`, published at ${client.publisher}`} />}
        </span>
      </span>
      <Trust shown={shown} />
    </p>
  );
}
