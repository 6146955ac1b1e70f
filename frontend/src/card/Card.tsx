import type { JSX } from "preact";
import { useId } from "preact/hooks";
import { useSecondsUntil } from "../lib/time";
import type { CardData, DisplayDocument } from "../lib/types";
import { Downloads } from "../ui/Download";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { Actors } from "./Actors";
import { AboutAsker, Asker } from "./Asker";
import { Consequences, classOf } from "./Consequences";
import { Decide, type Verdict } from "./Decide";
import { Changes, Details } from "./Details";
import { BackupCaution, Cautions, Effects } from "./Effects";
import { IssuedToken } from "./IssuedToken";
import { Operation } from "./Operation";
import { type Outcome, outcomeOf } from "./outcome";

const urgentSeconds = 30;

function Countdown({ until }: { until: string }): JSX.Element {
  const left = useSecondsUntil(until);
  return (
    <span class={`countdown ${left <= urgentSeconds ? "urgent" : ""}`} role="timer" aria-label="Time left">
      <Icon name="clock" />
      {Math.floor(left / 60)}:{String(left % 60).padStart(2, "0")}
    </span>
  );
}

function titleOf({ capabilities, abilities, details, redirect, actors }: DisplayDocument): string {
  if (capabilities.length === 1 && capabilities[0].name === "request_approval") {
    if (abilities?.includes("register_agents") && !details) return "Pair with Assent";
    if (actors) return "Let an agent act for you";
    return redirect && !details ? "Sign in with Assent" : "Approval needed";
  }
  return capabilities.map(({ description }) => description).join(" + ");
}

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

/** One request. It shows the display document and nothing else. */
export function Card({ card, onDecided }: Props): JSX.Element {
  const { document: shown, state } = card;
  const titleId = useId();
  const isIssued = shown.operation && shown.operation.levels.token !== "C";
  return (
    <article class={`card ${classOf(shown) ?? ""}`} aria-labelledby={titleId}>
      <header>
        <h2 id={titleId}>{titleOf(shown)}</h2>
        {state === "pending" && <Countdown until={shown.expires_at} />}
      </header>
      {!isIssued && <Asker shown={shown} />}
      {shown.operation && <Operation id={shown.request_id} operation={shown.operation} />}
      <Actors shown={shown} />
      <Consequences shown={shown} />
      <Details shown={shown} />
      <Changes shown={shown} />
      {shown.binding_message && !shown.operation && (
        <section>
          <h3>In its own words</h3>
          <blockquote class={shown.details || shown.changes ? undefined : "leading"}>
            <Untrusted text={shown.binding_message} />
          </blockquote>
        </section>
      )}
      <Effects shown={shown} />
      {state === "pending" && <Cautions shown={shown} />}
      {state === "pending" && <BackupCaution shown={shown} />}
      {shown.reason && (
        <Notice>
          <Untrusted text={shown.reason} />
        </Notice>
      )}
      {!isIssued && <AboutAsker shown={shown} />}
      {state === "pending" ? (
        <Decide card={card} onDecided={onDecided} />
      ) : (
        <Settled outcome={outcomeOf(state, card.method)} />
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
