import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Card } from "../card/Card";
import type { Verdict } from "../card/Decide";
import { outcomeOf } from "../card/outcome";
import { useStatus } from "../lib/status";
import type { CardData, InboxData } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Notice } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { EmptyInbox } from "./EmptyInbox";
import { Welcome } from "./Welcome";

const toastMs = 4000;

interface Decided {
  verdict: Verdict;
  card: CardData;
}

function Toast({ verdict, card: { document: shown } }: Decided): JSX.Element {
  const { label, tone, icon } = outcomeOf(verdict);
  return (
    <p class={`toast ${tone}`}>
      <Icon name={icon} />
      <span>
        <strong>{label}:</strong> <Untrusted text={shown.binding_message ?? shown.capabilities[0].description} />
      </span>
    </p>
  );
}

export function Inbox({ inbox }: { inbox?: InboxData }): JSX.Element | null {
  const { mode } = useStatus();
  const [decided, setDecided] = useState<Decided>();
  const [faded, setFaded] = useState<Decided>();
  useEffect(() => {
    const timer = setTimeout(() => setFaded(decided), toastMs);
    return () => clearTimeout(timer);
  }, [decided]);

  if (!inbox) return null;
  const queued = inbox.total - inbox.cards.length;
  return (
    <>
      {inbox.cards.map((card) => (
        <Card key={card.document.request_id} card={card} onDecided={(verdict) => setDecided({ verdict, card })} />
      ))}
      {inbox.elevations > 0 && (
        <Notice>
          <Link to="/rules">
            {inbox.elevations === 1 ? "An agent would" : `In ${inbox.elevations} cases, agents would`} like to act
            without asking
          </Link>
        </Notice>
      )}
      {queued > 0 && <p class="muted centered">{queued} more will appear as you answer these.</p>}
      {inbox.total === 0 && (mode === "setup" ? <Welcome /> : <EmptyInbox />)}
      <div role="status" class={faded === decided ? "toasts faded" : "toasts"}>
        {decided && <Toast {...decided} />}
      </div>
    </>
  );
}
