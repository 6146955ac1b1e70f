import type { CardData, EffectClass } from "../lib/types";
import type { Headline } from "./Headline";
import { titleOf, titleOfAbridged } from "./lead";
import { placeOf } from "./place";

/** All that a list shows of a request. It holds no diff, file or table. */
export interface Summary {
  id: string;
  headline: Headline;
  asker: string;
  place?: string;
  class?: EffectClass;
  expiresAt: string;
}

export function summaryOf({ document: shown, abridged }: CardData): Summary {
  const { headline, brief } = abridged ? titleOfAbridged(shown) : titleOf(shown);
  return {
    id: shown.request_id,
    headline: brief ?? headline,
    asker: shown.agent?.name ?? shown.client.name,
    place: placeOf(shown),
    class: shown.effects?.[0]?.class,
    expiresAt: shown.expires_at,
  };
}
