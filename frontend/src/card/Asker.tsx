import type { JSX } from "preact";
import type { DisplayDocument } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";
import { Facts } from "./Facts";

type Props = { shown: DisplayDocument };

function Badge({ tone, label }: { tone: "good" | "plain" | "warning"; label: string }): JSX.Element {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={tone === "warning" ? "warning" : "shield"} />
      {label}
    </span>
  );
}

export function Tier({ attester }: { attester?: string }): JSX.Element {
  return attester ? (
    <Badge tone="good" label={`Verified by ${attester}`} />
  ) : (
    <Badge tone="warning" label="Unverified agent" />
  );
}

function Trust({ shown: { agent, client } }: Props): JSX.Element {
  if (agent) return <Tier attester={agent.attester} />;
  if (client.first_contact) return <Badge tone="warning" label="First contact" />;
  if (client.configured) return <Badge tone="good" label="Client from your settings" />;
  return <Badge tone="plain" label="Client you approved before" />;
}

/** Who asks, and how far that is verified. */
export function Asker({ shown }: Props): JSX.Element {
  const { agent, client } = shown;
  return (
    <div class="asker">
      <p>
        <strong>
          <Untrusted text={agent?.name ?? client.name} />
        </strong>
        {agent && (
          <span class="muted">
            {" on "}
            <Untrusted text={agent.host} />
            {", through "}
            <Untrusted text={client.name} />
          </span>
        )}
        {client.publisher && (
          <span class="muted">
            {", published at "}
            <Untrusted text={client.publisher} />
          </span>
        )}
      </p>
      <Trust shown={shown} />
    </div>
  );
}

export function AboutAsker({ shown: { agent, client, request_id } }: Props): JSX.Element {
  const facts = {
    Client: client.name,
    "Client id": client.id,
    Agent: agent?.name,
    Type: agent?.type,
    Model: agent?.model,
    Runtime: agent?.runtime,
    Version: agent?.version,
    Host: agent?.host,
    Request: request_id,
  };
  return (
    <details>
      <summary>More about who asks</summary>
      <Facts of={facts} />
      <p class="muted">
        {agent
          ? `A session of this client signed the request. The agent chose its names. ${agent.attester ?? "No vendor"} vouches for its host.`
          : `No agent session signed this request.${client.configured ? "" : " The client chose its own name."}`}
      </p>
    </details>
  );
}
