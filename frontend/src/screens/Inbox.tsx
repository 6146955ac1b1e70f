import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Card } from "../card/Card";
import type { Verdict } from "../card/Decide";
import { HeadlineText } from "../card/Headline";
import { Keyboard } from "../card/Keyboard";
import { useOpenCard } from "../card/open";
import { outcomeOf } from "../card/outcome";
import { Queue } from "../card/Queue";
import { summaryOf } from "../card/summary";
import { useStatus } from "../lib/status";
import type { CardData, InboxData } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Notice } from "../ui/Notice";
import { EmptyInbox } from "./EmptyInbox";
import { Halts } from "./Halts";
import { Welcome } from "./Welcome";

const toastMs = 4000;

interface Decided {
  verdict: Verdict;
  card: CardData;
}

function Toast({ verdict, card }: Decided): JSX.Element {
  const { label, tone, icon } = outcomeOf(verdict);
  return (
    <p class={`toast ${tone}`}>
      <Icon name={icon} />
      <span>
        <strong>{label}:</strong> <HeadlineText headline={summaryOf(card).headline} />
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

  const { card, waiting, open } = useOpenCard(inbox);
  if (!inbox) return null;
  const openId = card?.document.request_id;
  const move = (step: number): void => {
    const neighbour = waiting[(waiting.findIndex(({ id }) => id === openId) + step + waiting.length) % waiting.length];
    if (neighbour) open(neighbour.id);
  };
  return (
    <>
      {card && (
        <div class="inbox">
          <Card key={openId} card={card} onDecided={(verdict) => setDecided({ verdict, card })} />
          {inbox.total > 1 && (
            <Queue waiting={waiting} unlisted={inbox.total - waiting.length} openId={openId} onOpen={open} />
          )}
        </div>
      )}
      {inbox.elevations > 0 && (
        <Notice>
          <Link to="/rules">
            {inbox.elevations === 1 ? "An agent would" : `In ${inbox.elevations} cases, agents would`} like to act
            without asking
          </Link>
        </Notice>
      )}
      <Halts />
      {inbox.total === 0 && (mode === "setup" ? <Welcome /> : <EmptyInbox />)}
      <div class="inbox-foot">
        <div role="status" class={faded === decided ? "toasts faded" : "toasts"}>
          {decided && <Toast {...decided} />}
        </div>
        <Keyboard openId={openId} onMove={move} />
      </div>
    </>
  );
}
