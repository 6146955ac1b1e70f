import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { encode } from "uqr";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { refresh } from "../lib/live";
import { useStatus } from "../lib/status";
import { Copyable } from "../ui/Copyable";
import { Failure } from "../ui/Notice";
import { PhoneDelay } from "./PhoneDelay";

const lookEveryMs = 1000;
const lifetimeMs = 5 * 60_000;

function QrCode({ text }: { text: string }): JSX.Element {
  const { size, data } = encode(text, { border: 4, ecc: "M" });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="QR code of the pairing link">
      <path d={squares.join("")} />
    </svg>
  );
}

interface Props {
  label: string;
  /** Shows the code without a press of the button. */
  atOnce?: boolean;
}

/** Shows the one-time code with which a phone starts to pair. */
export function Invite({ label, atOnce }: Props): JSX.Element {
  const { signed_in } = useStatus();
  const action = useAction();
  const [link, setLink] = useState<string>();
  useEffect(() => {
    if (!link) return;
    const expiry = setTimeout(() => setLink(undefined), lifetimeMs);
    const looking = signed_in ? undefined : setInterval(refresh, lookEveryMs); // only a session gets events
    return () => {
      clearTimeout(expiry);
      clearInterval(looking);
    };
  }, [link, signed_in]);
  const invite = async (): Promise<void> => setLink((await post<{ link: string }>("/owner/invitation")).link);
  useEffect(() => {
    if (atOnce) void action.run(invite);
  }, [atOnce]);
  return link ? (
    <div class="box stack centered">
      <QrCode text={link} />
      <p>Scan this with your phone's camera. It works once, for five minutes; then you confirm the phone here.</p>
      <Copyable text={link} label="the pairing link" />
      {signed_in && <PhoneDelay />}
    </div>
  ) : (
    <>
      <button type="button" onClick={() => action.run(invite)}>
        {label}
      </button>
      <Failure error={action.error} />
    </>
  );
}
