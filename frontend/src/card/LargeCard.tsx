import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { get } from "../lib/api";
import type { CardData } from "../lib/types";
import { Notice } from "../ui/Notice";

interface Loading {
  /** Whole as soon as that has arrived, and abridged until then. */
  card: CardData;
  error?: Error;
  retry(): void;
}

/** Loads the document of an abridged card, once. Its state goes on following the card that is given. */
export function useWholeCard(given: CardData): Loading {
  const [{ whole, error }, setOutcome] = useState<{ whole?: CardData; error?: Error }>({});
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    if (!given.abridged) return;
    let isWanted = true;
    setOutcome({});
    void get<CardData>(`/owner/requests/${given.document.request_id}`)
      .then(
        (whole) => ({ whole }),
        (error: Error) => ({ error }),
      )
      .then((outcome) => isWanted && setOutcome(outcome));
    return () => {
      isWanted = false;
    };
  }, [given.digest, given.abridged, attempt]);

  const hasArrived = given.abridged && whole?.digest === given.digest;
  return {
    card: hasArrived ? { ...given, document: whole.document, delegation: whole.delegation, abridged: false } : given,
    error,
    retry: () => setAttempt(attempt + 1),
  };
}

/** Stands where the details will be. */
export function NotLoaded({ error, retry }: Loading): JSX.Element {
  if (!error)
    return (
      <Notice>
        <p role="status">This request is large. Loading all of it…</p>
      </Notice>
    );
  return (
    <Notice tone="danger">
      <p>This large request did not load, so it cannot be approved yet. {error.message}</p>
      <button type="button" class="small" onClick={retry}>
        Try again
      </button>
    </Notice>
  );
}
