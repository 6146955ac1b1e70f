import { useMemo, useRef, useState } from "preact/hooks";
import { useLive } from "../lib/live";
import type { CardData, InboxData } from "../lib/types";
import { byProject } from "./Queue";
import { type Summary, summaryOf } from "./summary";

interface OpenCard {
  card?: CardData;
  /** The requests to list, the open one among them. */
  waiting: Summary[];
  open(id: string): void;
}

const idOf = (card?: CardData): string | undefined => card?.document.request_id;

/** Keeps one card open until the owner opens another or its request ends. Then the next in the list opens. */
export function useOpenCard(inbox?: InboxData): OpenCard {
  const last = useRef<{ card?: CardData; order: string[] }>({ order: [] });
  const [, redraw] = useState<CardData>();
  const page = inbox?.cards ?? [];
  const find = (id?: string): CardData | undefined => page.find((card) => idOf(card) === id);

  // A full page makes room for another client's request, and may drop the open one while it still waits.
  const { card: was, order } = last.current;
  const mayBeDropped = was && !find(idOf(was)) && (inbox?.total ?? 0) > page.length;
  const alone = useLive<CardData>(mayBeDropped ? `/owner/requests/${idOf(was)}/summary` : undefined);
  const dropped = mayBeDropped && !alone.error && (alone.data ?? was).state === "pending" ? was : undefined;

  const onward = order.slice(order.indexOf(idOf(was) ?? ""));
  const card = dropped ?? onward.map(find).find(Boolean) ?? page[0];
  const waiting = useMemo(() => byProject([...page, ...(dropped ? [dropped] : [])].map(summaryOf)), [inbox, dropped]);
  last.current = { card, order: waiting.map(({ id }) => id) };

  return {
    card,
    waiting,
    open(id) {
      last.current.card = find(id) ?? card;
      redraw(last.current.card);
    },
  };
}
