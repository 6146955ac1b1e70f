import type { JSX } from "preact";
import type { DisplayDocument } from "../lib/types";
import { Notice } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";

type Props = { shown: DisplayDocument };

const abilities = {
  renew: "Stay signed in without asking again",
  register_agents: "Start agents that send you requests under its name",
  delegate: "Hand parts of this to other agents",
};

/** What an approval gives beyond the action itself, in Assent's words. */
export function Effects({ shown }: Props): JSX.Element | null {
  const { resource, client, redirect } = shown;
  const scopes = shown.scopes?.filter(({ name }) => name !== "openid") ?? []; // which nearly every request has
  const defined = scopes.flatMap(({ name, meaning }) => (name === "offline_access" ? [] : (meaning ?? [])));
  if (client.trackable) defined.push("Recognise you, or your agents, across services");
  if (client.sector) defined.push(`Know you by the same id as ${client.sector} does`);
  const offline = scopes.some(({ name }) => name === "offline_access");
  const lasting = (shown.abilities ?? []).map((ability) =>
    ability === "renew" && offline
      ? "Stay signed in without asking again, even after you end every session"
      : abilities[ability],
  );
  const isOnlyTheAction = scopes.length + defined.length + lasting.length === 0;
  if (isOnlyTheAction && !shown.operation && !shown.defaults && !redirect && !resource) return null;
  return (
    <section>
      <h3>Approving lets it</h3>
      <ul class="effects">
        {shown.operation ? (
          <li>Do the above without asking you again</li>
        ) : (
          (shown.details || shown.agent) && <li>Go ahead with this, one time</li>
        )}
        {[...defined, ...lasting].map((effect) => (
          <li key={effect}>{effect}</li>
        ))}
        {shown.defaults?.map((sentence) => (
          <li key={sentence}>
            <span class="muted">Give those agents this rule:</span> {sentence}
          </li>
        ))}
        {redirect && (
          <li>
            Collect the answer at{" "}
            <code>
              <Untrusted text={redirect.place} />
            </code>
            , from the browser that shows <strong>{redirect.match_code}</strong>
          </li>
        )}
        {resource && (
          <li>
            {resource.peer ? "Present itself in your name at" : "Use this approval at"}{" "}
            <code>
              <Untrusted text={resource.behind ? `${resource.id}, for ${resource.behind}` : resource.id} />
            </code>{" "}
            {resource.new && <span class="badge warning">New address</span>}
          </li>
        )}
        {scopes
          .filter(({ meaning }) => !meaning)
          .map(({ name }) => (
            <li key={name}>
              Do what the service calls <code>{name}</code>
            </li>
          ))}
      </ul>
    </section>
  );
}

export function Cautions({ shown: { client, agent, redirect } }: Props): JSX.Element | null {
  // A web address gets the code whoever asked, so a borrowed name gains nothing.
  const borrowable = client.public && !agent && (!redirect || redirect.local);
  if (!client.first_contact && !borrowable) return null;
  return (
    <Notice tone="warning">
      {client.first_contact && "This program is new, and chose its own name. Approve only if you just started it. "}
      {borrowable && "It has no credentials, so any program on this computer can ask under this name."}
    </Notice>
  );
}

export function BackupCaution({ shown }: Props): JSX.Element | null {
  if (shown.capabilities[0].name !== "back_up_assent") return null;
  return (
    <Notice tone="warning">
      <p>
        Whoever has this recipient's secret key can read your history and your secrets, and sign tokens as Assent.
        Approve only if you just ran <code>assent backup</code>, and it shows the same recipient.
      </p>
    </Notice>
  );
}
