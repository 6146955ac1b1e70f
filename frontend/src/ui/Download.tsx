import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { authorization, post } from "../lib/api";
import { desktop } from "../lib/desktop";
import { Failure, Notice } from "./Notice";

export interface Offer {
  label: string;
  /** What follows /owner/export/. */
  what: string;
  fileName: string;
}

async function download({ what, fileName }: Offer): Promise<void> {
  const response = await fetch(`/owner/export/${what}`, { headers: authorization() });
  if (!response.ok) throw new Error("The export failed. Sign in again, and retry.");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Buttons that save a file: through a dialog in the window, and as a download elsewhere. */
export function Downloads({ offers }: { offers: Offer[] }): JSX.Element {
  const action = useAction();
  const [saved, setSaved] = useState("");
  const save = async (offer: Offer): Promise<void> =>
    desktop ? setSaved((await post<{ path: string }>(`/owner/window/export/${offer.what}`)).path) : download(offer);
  return (
    <>
      <div class="buttons">
        {offers.map((offer) => (
          <button key={offer.what} type="button" class="small" onClick={() => action.run(() => save(offer))}>
            {offer.label}
          </button>
        ))}
      </div>
      {saved && <Notice>Saved as {saved}</Notice>}
      <Failure error={action.error} />
    </>
  );
}
