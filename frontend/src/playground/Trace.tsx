import { decodeJwt, decodeProtectedHeader } from "jose";
import type { JSX } from "preact";
import { Untrusted } from "../ui/Untrusted";
import type { Exchange, Json } from "./wire";

function Block({ text }: { text: string }): JSX.Element {
  return (
    <div class="block">
      <Untrusted text={text} />
    </div>
  );
}

export function Exchanges({ exchanges }: { exchanges: Exchange[] }): JSX.Element {
  return (
    <section class="box stack trace">
      <h3>HTTP exchange</h3>
      {exchanges.length === 0 && <em>Each request and its answer will be listed here. Forms are shown decoded.</em>}
      {exchanges.map(({ purpose, request, status, response }, index) => (
        <details key={index} open={purpose === "Ask"}>
          <summary>
            {purpose} <span class={`badge ${status < 400 ? "good" : "warning"}`}>{status}</span>
          </summary>
          <Block text={request} />
          <Block text={response} />
        </details>
      ))}
    </section>
  );
}

export function Tokens({ answer }: { answer: Json }): JSX.Element {
  const tokens = ["access_token", "id_token"].flatMap((name) =>
    typeof answer[name] === "string" ? [[name, answer[name]] as const] : [],
  );
  return (
    <section class="box stack trace">
      <h3>Tokens, decoded but not verified</h3>
      {tokens.map(([name, token]) => (
        <details key={name} open={name === "access_token"}>
          <summary>{name}</summary>
          <Block text={JSON.stringify(decodeProtectedHeader(token))} />
          <Block text={JSON.stringify(decodeJwt(token), null, 2)} />
        </details>
      ))}
    </section>
  );
}
