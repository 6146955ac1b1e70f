import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { Invite } from "./Invite";
import { PublicAddress, type PublicSetting } from "./PublicAddress";
import { TailnetProgress } from "./TailnetProgress";
import { TailnetSetUp } from "./TailnetSetUp";
import type { Tailnet } from "./tailnet";

/** The states in which the owner is setting the address up, so that pairing a phone comes next. */
const settingUp: Tailnet["state"][] = ["off", "needs_sign_in", "needs_approval", "needs_https", "needs_funnel"];

/** Gives phones an address, by one of the two ways, and then pairs one. */
export function PhoneAccess({ deviceCount }: { deviceCount: number }): JSX.Element {
  const { surface, phones, mode } = useStatus();
  const atComputer = surface !== "phone";
  const own = useLive<PublicSetting>(atComputer ? "/owner/public" : undefined).data;
  const tailnet = useLive<Tailnet>(atComputer ? "/owner/tailnet" : undefined).data;
  const devicesAtSetUp = useRef<number>(undefined);
  if (tailnet && settingUp.includes(tailnet.state)) devicesAtSetUp.current = deviceCount;

  const usesTailnet = tailnet && tailnet.state !== "off" && tailnet.state !== "unavailable";
  const isReachable = phones && (!usesTailnet || tailnet.state === "ready");
  const mayPair = mode === "passkey" || surface === "window";
  // A new code ends the last, so only the page that the owner is looking at makes one unasked.
  const pairsNext = usesTailnet && devicesAtSetUp.current === deviceCount && document.hasFocus();
  return (
    <>
      {usesTailnet && <TailnetProgress tailnet={tailnet} />}
      {isReachable && mayPair && <Invite key={deviceCount} label="Pair a phone" atOnce={pairsNext} />}
      {tailnet?.state === "off" && own?.url === "" && <TailnetSetUp tailnet={tailnet} />}
      {own && tailnet && !usesTailnet && <PublicAddress setting={own} />}
    </>
  );
}
