import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DisplayDocument } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";
import { Facts } from "./Facts";
import { Fields } from "./Shown";
import { member, textOf } from "./value";

/** How much of a coding agent's session id tells two in one project apart. */
const sessionDigits = 8;

function More({ shown }: { shown: DisplayDocument }): JSX.Element {
  const { agent, client } = shown;
  const facts = {
    Project: shown.project,
    Agent: agent?.name,
    Type: agent?.type,
    Model: agent?.model,
    Runtime: agent?.runtime,
    Version: agent?.version,
    Host: agent?.host,
    Client: client.name,
    "Client id": client.id,
    Scopes: shown.scopes?.map(({ name }) => name).join(" "),
    Request: shown.request_id,
  };
  return (
    <>
      <p>
        {agent
          ? `A session of this client signed the request. The agent chose its names. ${agent.attester ?? "No vendor"} vouches for its host.`
          : `No agent session signed this request.${client.configured ? "" : " The client chose its own name."}`}
      </p>
      <Facts of={facts} />
      {shown.details && <h3>As it was sent</h3>}
      {shown.details?.map((detail, index) => (
        <div class="table" key={index}>
          <Fields of={detail} verbatim />
        </div>
      ))}
    </>
  );
}

interface Props {
  shown: DisplayDocument;
  /** The binding message, unless the card shows it higher up. */
  message?: string;
}

/** What every card has to state and few owners need, with all the rest one step away. */
export function FinePrint({ shown, message }: Props): JSX.Element {
  const { agent, client, capabilities } = shown;
  const [open, setOpen] = useState(false);
  const session = shown.effects && textOf(member(member(shown.details?.[0], "about"), "session"));
  return (
    <div class="fine-print">
      <p>
        {capabilities.map(({ description }) => description).join(" + ")}
        {agent && agent.name !== client.name && (
          <>
            {" · through "}
            <Untrusted text={client.name} />
          </>
        )}
        {session && <Untrusted text={` · session ${session.slice(0, sessionDigits)}`} />}
        {shown.test_user && ` · as the test user ${shown.test_user}`}
        {message && (
          <>
            {" · "}
            <q>
              <Untrusted text={message} />
            </q>
          </>
        )}
      </p>
      <details onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>More about this request</summary>
        {open && <More shown={shown} />}
      </details>
    </div>
  );
}
