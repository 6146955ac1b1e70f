import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import type { Answer, CardData } from "../lib/types";
import { SecretChangeDetails } from "../secrets/Change";
import { Downloads } from "../ui/Download";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";
import { Actors } from "./Actors";
import { Asker } from "./Asker";
import { Consequences } from "./Consequences";
import { Countdown } from "./Countdown";
import { conversationOf, replyTo } from "./conversation";
import { Decide, type Verdict } from "./Decide";
import { Changes, Details } from "./Details";
import { BackupCaution, Cautions, Effects } from "./Effects";
import { FinePrint } from "./FinePrint";
import { HeadlineText } from "./Headline";
import { IssuedToken } from "./IssuedToken";
import { NotLoaded, useWholeCard } from "./LargeCard";
import { titleOf, titleOfAbridged } from "./lead";
import { Operation } from "./Operation";
import { type Outcome, outcomeOf } from "./outcome";
import { Plan } from "./Plan";
import { Questions } from "./Questions";
import { UserCode } from "./UserCode";

function Settled({ outcome }: { outcome: Outcome }): JSX.Element {
  return (
    <p class={`settled ${outcome.tone}`} role="status">
      <Icon name={outcome.icon} />
      {outcome.label}
    </p>
  );
}

interface Props {
  card: CardData;
  onDecided?(verdict: Verdict, card: CardData): void;
}

/** One request, with its action first. It shows the display document and nothing else. */
export function Card({ card: given, onDecided }: Props): JSX.Element {
  const loading = useWholeCard(given);
  const { card } = loading;
  const { document: shown, state } = card;
  const titleId = useId();
  const isIssued = shown.operation && shown.operation.levels.token !== "C";
  const title = card.abridged ? titleOfAbridged(shown) : titleOf(shown);
  // An operation's statement quotes the message. That of a command or a tool call only repeats the action.
  const message = title.isMessage || shown.operation ? undefined : shown.binding_message;
  const conversation = card.abridged ? undefined : conversationOf(shown);
  const [answers, setAnswers] = useState<Answer[]>([]);
  const isCall = Boolean(shown.effects || conversation || shown.secret);
  return (
    <article class={`card ${shown.effects?.[0]?.class ?? ""}`} aria-labelledby={titleId} tabIndex={-1}>
      <header>
        <h2 id={titleId} class={title.isCommand ? "headline command" : "headline"}>
          <HeadlineText headline={title.headline} />
        </h2>
        {!isIssued && <Asker shown={shown} />}
        {state === "pending" && <Countdown until={shown.expires_at} />}
      </header>
      <Consequences shown={shown} />
      {state === "pending" && <UserCode shown={shown} />}
      {state === "pending" && <Cautions shown={shown} />}
      {state === "pending" && <BackupCaution shown={shown} />}
      {shown.operation && <Operation id={shown.request_id} operation={shown.operation} />}
      <Actors shown={shown} />
      {message && !isCall && (
        <blockquote class={shown.details || shown.changes ? undefined : "leading"}>
          <span class="caption">In its own words</span>
          <Untrusted text={message} />
        </blockquote>
      )}
      <Effects shown={shown} />
      {/* Last, so that no length of theirs can push a warning out of sight while Approve stays in reach. */}
      {card.abridged ? <NotLoaded {...loading} /> : !conversation && <Details shown={shown} />}
      {conversation?.plan && <Plan plan={conversation.plan} />}
      {conversation?.questions && (
        <Questions
          questions={conversation.questions}
          answers={state === "pending" ? answers : (shown.answers ?? [])}
          onChange={state === "pending" ? setAnswers : undefined}
        />
      )}
      <Changes shown={shown} />
      {shown.secret && <SecretChangeDetails change={shown.secret} isPending={state === "pending"} />}
      {shown.reason && (
        <p class="reason">
          <Untrusted text={shown.reason} />
        </p>
      )}
      {!isIssued && !card.abridged && <FinePrint shown={shown} message={isCall ? message : undefined} />}
      {state === "pending" ? (
        <Decide
          key={card.abridged ? "abridged" : "whole"} // so that Approve is armed anew
          card={card}
          reply={conversation && replyTo(conversation, answers)}
          onDecided={onDecided}
        />
      ) : (
        <Settled outcome={outcomeOf(state, card.method)} />
      )}
      {card.note && (
        <p class="owners-words" dir="auto">
          {card.note}
        </p>
      )}
      {isIssued && <IssuedToken card={card} />}
      {card.method === "passkey" && (
        <Downloads
          offers={[
            { label: "Save the receipt", what: `receipt?request=${shown.request_id}`, fileName: "assent-receipt.json" },
          ]}
        />
      )}
    </article>
  );
}
