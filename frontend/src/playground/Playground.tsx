import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { Card } from "../card/Card";
import { useAction } from "../lib/action";
import { useLive } from "../lib/live";
import type { CardData } from "../lib/types";
import { Failure } from "../ui/Notice";
import { Compose } from "./Compose";
import { Client, control, type Question, type Role } from "./client";
import { Routing } from "./Routing";
import { Exchanges, Tokens } from "./Trace";
import { type Exchange, type Json, recording } from "./wire";
import "./playground.css";

interface Sent {
  id?: string;
  acr?: string;
  tokens?: Json;
  error?: Error;
}

/** Plays a client in this page, beside what its owner sees. */
export function Playground(): JSX.Element {
  const [exchanges, setExchanges] = useState<Exchange[]>([]);
  const [sent, setSent] = useState<Sent>({});
  const send = useMemo(() => recording((exchange) => setExchanges((earlier) => [...earlier, exchange])), []);
  // Each role keeps its client, so that a rule saved for one request applies to the next.
  const clients = useRef<Partial<Record<Role, Client>>>({}).current;
  const polling = useRef<AbortController>(null);
  useEffect(() => () => polling.current?.abort(), []);
  const action = useAction();
  const card = useLive<CardData>(sent.id && `/owner/requests/${sent.id}`).data;

  const ask = async (role: Role, question: Question): Promise<void> => {
    polling.current?.abort();
    polling.current = new AbortController();
    const { signal } = polling.current;
    setExchanges([]);
    setSent({});
    const client = clients[role] ?? (await Client.start(send, role));
    clients[role] = client;
    const asked = { id: await client.ask(question), acr: question.acr_values };
    setSent(asked);
    const settle = (outcome: Sent): unknown => signal.aborted || setSent({ ...asked, ...outcome });
    client.collect(asked.id, signal).then(
      (tokens) => settle({ tokens }),
      (error: Error) => settle({ error }),
    );
  };
  const approve = (): Promise<unknown> => control(send, "Approve as a script", `/dev/requests/${sent.id}/approve`);

  return (
    <div class="playground">
      <h2>Playground</h2>
      <div class="stack">
        <Compose busy={action.busy} onSend={(role, question) => action.run(() => ask(role, question))} />
        <Failure error={action.error ?? sent.error} />
        {card && <Routing card={card} acr={sent.acr ?? ""} />}
      </div>
      <div class="stack">
        {card ? <Card key={sent.id} card={card} /> : <em class="box">The owner's card will appear here.</em>}
        {card?.state === "pending" && (
          <button type="button" class="small" onClick={() => action.run(approve)}>
            Approve as a script
          </button>
        )}
      </div>
      <div class="stack">
        {sent.tokens && <Tokens answer={sent.tokens} />}
        <Exchanges exchanges={exchanges} />
      </div>
    </div>
  );
}
