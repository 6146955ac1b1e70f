import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Icon } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";
import { warnings } from "./Consequences";
import { Countdown } from "./Countdown";
import { HeadlineText } from "./Headline";
import { lastName } from "./place";
import type { Summary } from "./summary";

/** Sorts by project, with the requests that have none last. Within a project the oldest stays first. */
export function byProject(waiting: Summary[]): Summary[] {
  const rank = ({ place }: Summary): string => (place ? `0 ${lastName(place)} ${place}` : "1");
  return [...waiting].sort((one, other) => rank(one).localeCompare(rank(other)));
}

function nameOf(place: string | undefined, places: (string | undefined)[]): string {
  if (!place) return "Other";
  const hasNamesake = places.some((other) => other && other !== place && lastName(other) === lastName(place));
  return hasNamesake ? place : lastName(place);
}

function Row({ summary, isOpen, onOpen }: { summary: Summary; isOpen: boolean; onOpen(): void }): JSX.Element {
  const row = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    if (isOpen) row.current?.scrollIntoView({ block: "nearest" });
  }, [isOpen]);
  const warning = summary.class && warnings[summary.class];
  return (
    <button type="button" ref={row} class={summary.class} aria-current={isOpen} onClick={onOpen}>
      {warning && (
        <span class="flag">
          <Icon name={warning.icon} />
          <span class="spoken">{warning.label}:</span>
        </span>
      )}
      <span class="what">
        <HeadlineText headline={summary.headline} />
      </span>
      <span class="who">
        <Untrusted text={summary.asker} />
      </span>
      <Countdown until={summary.expiresAt} inList />
    </button>
  );
}

interface Props {
  /** In the order of byProject. */
  waiting: Summary[];
  /** How many more wait than are listed. */
  unlisted: number;
  openId?: string;
  onOpen(id: string): void;
}

/** The requests that wait, a line each. A line only opens its card: nothing is answered from a summary. */
export function Queue({ waiting, unlisted, openId, onOpen }: Props): JSX.Element {
  const places = [...new Set(waiting.map(({ place }) => place))];
  return (
    <section class="queue" aria-label="Waiting requests">
      {places.map((place) => (
        <div class="project" key={place ?? ""}>
          <h2 title={place}>
            <Untrusted text={nameOf(place, places)} />
          </h2>
          <ul>
            {waiting
              .filter((summary) => summary.place === place)
              .map((summary) => (
                <li key={summary.id}>
                  <Row summary={summary} isOpen={summary.id === openId} onOpen={() => onOpen(summary.id)} />
                </li>
              ))}
          </ul>
        </div>
      ))}
      {unlisted > 0 && <p class="muted centered">{unlisted} more will appear as you answer these.</p>}
    </section>
  );
}
